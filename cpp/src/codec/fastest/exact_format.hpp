#pragma once

// The exact coder's pieces, as docs/format/fastest.md specifies them. A piece is one tile of a few channels through all
// images of a run. Each channel's samples become keys, the keys become residuals, and those a plane of values.

#include <array>
#include <vector>

#include "codec/fastest/simd/predictor.hpp"
#include "codec/fastest/simd/samples.hpp"
#include "codec/fastest/value_plane.hpp"
#include "codec/tiling.hpp"

namespace ondelet::codec::fastest {

using container::StreamFormat;
using kernels::fastest::KeyPlane;
using kernels::fastest::Numbering;
using kernels::fastest::Predictor;

constexpr int kExactMethod = 3;
constexpr Index kMaxRun = 4096;

/// Small images come in long runs, so that a piece has enough samples to pay for its start.
Index max_run_for(Index rows, Index cols);
Tiling exact_tiling(const StreamFormat& format);

/// The bytes of a piece's samples as they are, with one bit for a boolean.
inline Index stored_size(const StreamFormat& piece) {
  const Index samples = piece.images * piece.rows * piece.cols * piece.channels;
  return piece.type == SampleType::boolean ? ceil_div(samples, 8) : samples * size_of(piece.type);
}

/// A piece of a few long columns is coded as a few long rows.
constexpr bool is_transposed(const StreamFormat& piece) { return piece.cols < 16 && piece.rows > 4 * piece.cols; }

inline StreamFormat as_coded(StreamFormat piece) {
  if (is_transposed(piece)) std::swap(piece.rows, piece.cols);
  return piece;
}

template <class Byte>
BasicImageView<Byte> transposed(const BasicImageView<Byte>& image) {
  return {image.data,     image.type,       image.cols,       image.rows,
          image.channels, image.col_stride, image.row_stride, image.channel_stride};
}

/// How the keys of a channel are seen. Tiny images are folded into one, with a row for each. The images' residuals
/// lie `across` in a row, and those rows one below the other, so that narrow images still fill the lanes.
struct Sheet {
  Index images;
  Index rows;
  Index cols;
  Index across;

  /// For a piece `as_coded`.
  explicit Sheet(const StreamFormat& piece);

  Index pixels() const { return rows * cols; }
  Index keys() const { return images * pixels(); }
  /// The rows that the first so many images take.
  Index rows_for(Index count) const { return ceil_div(count, across) * rows; }
  Index all_rows() const { return rows_for(images); }
  Index all_cols() const { return across * cols; }
  Index pitch() const { return pitch_for(all_cols()); }
  Index offset_of(Index image) const { return image / across * rows * pitch() + image % across * cols; }
};

/// A float that is not on the grid: the one at `from` or, under a mask, all that are absent from there to the next.
struct Verbatim {
  Index from;
  std::uint64_t bits;
};
constexpr Index max_verbatim(Index keys) { return keys / 16 + 1; }
constexpr Index kMaxPalette = 1 << 15;

struct ChannelHeader {
  Numbering numbering;
  /// 16 or 32 for one plane of that width, or 64 for two of 32: the low halves, and then the high ones.
  int key_bits = 16;
  /// If not empty, the keys that occur, in order. The plane then holds their places in this list.
  std::vector<std::uint32_t> palette;
  /// Whether some keys are absent.
  bool masked = false;
  std::vector<Verbatim> verbatim;
};

/// The numbering of integers, which follows from the format, or what all those of floats share.
Numbering numbering_of(const StreamFormat& format);
double spacing_for_bound(double max_error);
void code_channel_header(SymbolIo io, const StreamFormat& format, const Sheet& sheet, ChannelHeader& header);

/// The earlier planes of the same kind that a plane may refer to: the last, and the one before it.
template <class T>
struct History {
  std::array<const T*, 2> keys{};
  Magnitudes magnitudes;
};

struct PlaneHeader {
  /// Whether an image refers to those before it.
  bool joined = false;
  /// For the first image, and for the others if they are joined.
  std::array<Predictor, 2> predictors;
  /// The prediction of the first key. That of each later image is the first key of the one before.
  std::uint32_t corner = 0;
  int magnitude_shift = 0;
  /// Whether the contexts also see the last plane's magnitudes.
  bool guided = false;

  const Predictor& predictor_of(Index image) const { return predictors[joined && image > 0]; }
};

/// `earlier` is the number of planes in the history.
void code_plane_header(SymbolIo io, const Sheet& sheet, int earlier, PlaneHeader& header);
TableMap expected_tables(const PlaneHeader& header);
ValuePlane residual_plane(const Sheet& sheet, const PlaneHeader& header, const Magnitudes& magnitudes,
                          const Magnitudes& last, const std::uint8_t* absent);

/// A plane's memory: its keys in the order image, row, column, and its residuals and absent keys as a sheet.
template <class T>
struct PlaneData {
  T* keys;
  T* residuals;
  const std::uint8_t* absent;
};

/// An image's references are the first two that exist of: the last plane, the image before, the plane before the last,
/// and the image before that, or else the image before once more.
template <class T>
KeyPlane<T> image_of(const Sheet& sheet, const PlaneData<T>& data, const History<T>& history, const PlaneHeader& header,
                     Index image) {
  const Index first = image * sheet.pixels();
  KeyPlane<T> plane{static_cast<int>(sheet.rows),
                    static_cast<int>(sheet.cols),
                    data.keys + first,
                    image == 0 ? static_cast<T>(header.corner) : data.keys[first - sheet.pixels()],
                    0,
                    {},
                    data.residuals + sheet.offset_of(image),
                    data.absent == nullptr ? nullptr : data.absent + sheet.offset_of(image),
                    sheet.pitch()};
  const auto refer = [&](bool exists, const T* keys, Index offset) {
    if (exists && plane.reference_count < 2) plane.references[plane.reference_count++] = keys + offset;
  };
  refer(history.keys[0] != nullptr, history.keys[0], first);
  refer(header.joined && image > 0, data.keys, first - sheet.pixels());
  refer(history.keys[1] != nullptr, history.keys[1], first);
  refer(header.joined && image > 0, data.keys, std::max<Index>(image - 2, 0) * sheet.pixels());
  return plane;
}

/// Memory for planes of keys, of which the last two stay for reference.
template <class T>
class KeyStore {
 public:
  static Index memory_for(const Sheet& sheet, Index channels) {
    return std::min<Index>(channels, 3) * size_for(sheet) * Index{sizeof(T)};
  }

  const History<T>& history() const { return history_; }
  int earlier() const { return (history_.keys[0] != nullptr) + (history_.keys[1] != nullptr); }

  /// Where the next plane goes.
  T* next(const Sheet& sheet) {
    T*& keys = planes_[count_ % 3];
    if (keys == nullptr) keys = scratch_.take<T>(size_for(sheet)) + kernels::fastest::kPlaneMargin;
    return keys;
  }
  void finish(Magnitudes magnitudes) {
    history_.keys = {planes_[count_++ % 3], history_.keys[0]};
    history_.magnitudes = std::move(magnitudes);
  }

 private:
  static Index size_for(const Sheet& sheet) { return sheet.keys() + 2 * kernels::fastest::kPlaneMargin; }

  Scratch scratch_;
  std::array<T*, 3> planes_{};
  Index count_ = 0;
  History<T> history_;
};

/// The elements of a sheet of residuals, with the margins that kernels read.
inline Index residuals_size(const Sheet& sheet) {
  return (sheet.all_rows() + (sheet.rows > 1 ? kernels::fastest::kStripeRows : 0)) * sheet.pitch() +
         2 * kernels::fastest::kPlaneMargin;
}

}  // namespace ondelet::codec::fastest
