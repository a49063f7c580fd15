#include "codec/enc/indexed_piece.hpp"

#include <array>

#include "base/rows.hpp"
#include "base/samples.hpp"
#include "base/scratch.hpp"
#include "codec/index_cache.hpp"
#include "container/bytes.hpp"
#include "container/extent.hpp"
#include "container/grid.hpp"
#include "container/simd/grid.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec {
namespace {

using container::Grid;
using container::StreamFormat;

constexpr double kNoIndex = std::numeric_limits<double>::quiet_NaN();

std::uint64_t bits_at(const std::uint8_t* sample, Index size) {
  return size == 1   ? *sample
         : size == 2 ? load_sample<std::uint16_t>(sample)
         : size == 4 ? load_sample<std::uint32_t>(sample)
                     : load_sample<std::uint64_t>(sample);
}

/// Gives each sample the index of its cell, if the sample that the decoder makes of that keeps the bound.
class Indexer {
 public:
  Indexer(const Grid& grid, const StreamFormat& piece, Index count)
      : grid_(grid), piece_(piece), centres_(count), known_(size_of(piece.type) <= 2 ? count : 0) {
    const PhotonNoise& noise = piece.rounding.noise;
    tolerance_ = {piece.max_error, piece.rounding.relative_error,       piece.rounding.max_sigmas,     noise.gain,
                  noise.offset,    noise.read_noise * noise.read_noise, {kNoIndex, kNoIndex, kNoIndex}};
    double* next = tolerance_.exact;
    for (const std::uint64_t fill : piece.rounding.fills) *next++ = container::value_of_sample(fill, piece.type);
    if (piece.nodata) *next = container::value_of_sample(*piece.nodata, piece.type);
  }

  /// For one channel of one row, of at most `Grid::kAtOnce` samples.
  void index(const ImageView& row, double* indices) {
    const Index size = size_of(row.type);
    if (size > 2) {
      std::array<double, Grid::kAtOnce> values;
      read_row(row, 0, 0, values.data());
      index(values.data(), row.cols, indices);
      return;
    }
    for (Index x = 0; x < row.cols; ++x) {
      const std::uint64_t bits = bits_at(row.data + x * row.col_stride, size);
      indices[x] = known_.get(static_cast<std::int64_t>(bits), [&] { return index_of(bits); });
    }
  }

 private:
  double index_of(std::uint64_t bits) {
    const double value = container::value_of_sample(bits, piece_.type);
    double found = 0;
    index(&value, 1, &found);
    return found;
  }

  void index(const double* values, Index count, double* indices) {
    grid_.locate(values, count, indices);
    std::array<double, Grid::kAtOnce> centres;
    for (Index i = 0; i < count; ++i) {
      const double index = indices[i];
      centres[i] = std::isnan(index)
                       ? index
                       : centres_.get(static_cast<std::int64_t>(index), [&] { return stable_centre(index); });
    }
    kernels::active<kernels::GridKernels>().reject_misses(tolerance_, values, centres.data(), count, indices);
  }

  /// NaN if the type is so coarse that the centre falls into another cell, and would move on when stored again.
  double stable_centre(double index) const {
    const double centre = container::value_of_sample(grid_.centre(index), piece_.type);
    double again = 0;
    grid_.locate(&centre, 1, &again);
    return again == index ? centre : kNoIndex;
  }

  const Grid& grid_;
  const StreamFormat& piece_;
  kernels::Tolerance tolerance_{};
  IndexCache<double> centres_;
  /// By the bits of a narrow sample.
  IndexCache<double> known_;
};

/// The samples that have no index. Boyer and Moore's vote finds the most common one, if it has a majority.
struct Escapes {
  Index count = 0;
  bool differ = false;
  std::uint64_t leader = 0;
  Index lead = 0;

  void add(std::uint64_t bits) {
    differ = differ || (count > 0 && bits != leader);
    ++count;
    if (lead == 0) leader = bits;
    lead += bits == leader ? 1 : -1;
  }
};

template <class Real>
class IndexedPieceEncoder {
 public:
  IndexedPieceEncoder(const StreamFormat& piece, const std::vector<ImageView>& images)
      : piece_(piece),
        images_(images),
        count_(piece.images * piece.rows * piece.cols * piece.channels),
        indices_(scratch_.take<Real>(count_)) {}

  /// Fails if the indices are too large for a `Real`, with the spare bits that the coders want.
  bool find_indices(const Grid& grid) {
    constexpr double kLimit = sizeof(Real) == 4 ? 0x1p21 : HUGE_VAL;
    Indexer indexer(grid, piece_, count_);
    std::array<double, Grid::kAtOnce> found;
    const Index size = size_of(piece_.type);
    for_each_stretch([&](const ImageView& row, Index first) {
      if (span_.most >= kLimit) return;
      indexer.index(row, found.data());
      std::transform(found.begin(), found.begin() + row.cols, indices_ + first,
                     [](double index) { return static_cast<Real>(index); });
      if (!kernels::active<kernels::GridKernels>().survey(found.data(), row.cols, span_)) return;
      Escapes escapes = escapes_;
      for (Index x = 0; x < row.cols; ++x) {
        if (std::isnan(found[x])) escapes.add(bits_at(row.data + x * row.col_stride, size));
      }
      escapes_ = escapes;
    });
    return span_.most < kLimit;
  }

  Bytes write(const Tiling::EncodePiece& encode_piece, const TaskContext& context) {
    // Closing the gap about zero makes neighbours of the smallest magnitudes of both signs.
    const auto gap = static_cast<Real>(span_.least < HUGE_VAL ? span_.least - 1 : 0);
    std::for_each(indices_, indices_ + count_, [gap](Real& index) { index -= std::min(gap, std::max(-gap, index)); });
    constexpr bool kWide = sizeof(Real) == 8;
    container::ByteWriter writer;
    writer.varint((kWide ? kWideIndices : 0) | (escapes_.count > 0 ? kHasFiller : 0) |
                  (escapes_.differ ? kHasEscapes : 0));
    writer.varint(static_cast<std::uint64_t>(gap));
    if (escapes_.count > 0) writer.fixed(escapes_.leader, size_of(piece_.type));
    if (escapes_.differ) {
      const Bytes escapes = encode_escapes(encode_piece, context);
      writer.varint(escapes.size());
      writer.append(escapes);
    }
    const StreamFormat format = format_of_indices(piece_, kWide);
    writer.append(encode_piece(format, views_of(reinterpret_cast<std::uint8_t*>(indices_), format.type), context));
    return writer.finish();
  }

 private:
  /// Calls `visit(row, first)` for parts of rows, with the place of their first index.
  template <class Visit>
  void for_each_stretch(const Visit& visit) const {
    Index first = 0;
    for (const ImageView& image : images_) {
      for (Index channel = 0; channel < image.channels; ++channel) {
        for (Index y = 0; y < image.rows; ++y) {
          for (Index x = 0, count = 0; x < image.cols; x += count, first += count) {
            count = std::min(Grid::kAtOnce, image.cols - x);
            visit(image.crop({y, x, 1, count}).channel_range(channel, 1), first);
          }
        }
      }
    }
  }

  std::vector<ImageView> views_of(std::uint8_t* samples, SampleType type) const {
    std::vector<ImageView> views(piece_.images);
    const Index bytes = count_ / piece_.images * size_of(type);
    for (Index i = 0; i < piece_.images; ++i) {
      views[i] = planar_image(samples + i * bytes, type, piece_.rows, piece_.cols, piece_.channels).read_only();
    }
    return views;
  }

  Bytes encode_escapes(const Tiling::EncodePiece& encode_piece, const TaskContext& context) const {
    const Index size = size_of(piece_.type);
    Scratch scratch;
    auto* const samples = scratch.take<std::uint8_t>(count_ * size);
    fill_samples(MutableImageView::packed(samples, piece_.type, 1, count_, 1), escapes_.leader);
    for_each_stretch([&](const ImageView& row, Index first) {
      for (Index x = 0; x < row.cols; ++x) {
        if (std::isnan(indices_[first + x])) std::memcpy(samples + (first + x) * size, row.at(0, x, 0), size);
      }
    });
    return encode_piece(format_of_escapes(piece_, escapes_.leader), views_of(samples, piece_.type), context);
  }

  const StreamFormat& piece_;
  const std::vector<ImageView>& images_;
  Index count_;
  Scratch scratch_;
  Real* indices_;
  kernels::IndexSpan span_{HUGE_VAL, 0};
  Escapes escapes_;
};

}  // namespace

container::EncodedStream encode_rounded(const Tiling& tiling, const container::EncodeJob& job,
                                        const PieceMemory& piece_memory, const TaskContext& context,
                                        const Tiling::EncodePiece& encode_piece) {
  const Index memory = memory_with_rounding(tiling.format_of(0), piece_memory);
  if (!job.format.rounding.indexed) return tiling.encode(job, memory, context, encode_piece);
  const Grid grid(job.format);
  return tiling.encode(job, memory, context,
                       [&](const StreamFormat& piece, const std::vector<ImageView>& images, const TaskContext& inner) {
                         if (IndexedPieceEncoder<float> narrow(piece, images); narrow.find_indices(grid)) {
                           return narrow.write(encode_piece, inner);
                         }
                         IndexedPieceEncoder<double> wide(piece, images);
                         wide.find_indices(grid);
                         return wide.write(encode_piece, inner);
                       });
}

}  // namespace ondelet::codec
