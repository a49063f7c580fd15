#pragma once

// The contract between the container and a coder. A file holds streams; a stream is a short run of images of one
// format, which one coder turns into pieces. The container stores, indexes and checks pieces without looking inside.

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "base/image.hpp"
#include "base/task_context.hpp"
#include "container/rounding.hpp"
#include "ondelet/array.hpp"
#include "ondelet/effort.hpp"
#include "ondelet/error.hpp"
#include "ondelet/methods.hpp"

namespace ondelet::container {

/// What encoder and decoder both know from the file's header. No side is zero.
struct StreamFormat {
  SampleType type = SampleType::uint8;
  /// The bits in use. Integer samples lie in [0, 2^bit_depth), or in [-2^(bit_depth-1), 2^(bit_depth-1)) if signed.
  int bit_depth = 8;
  /// Never one with alpha for a lossy coder: alpha goes to the exact coder as a stream of its own.
  Color color = Color::grey;
  Index images = 1;
  Index rows = 0;
  Index cols = 0;
  Index channels = 1;
  /// The exact coder's bound on each sample's error; 0 is lossless.
  double max_error = 0;
  /// The bits of the sample that stays exact under `max_error`, zero-extended.
  std::optional<std::uint64_t> nodata;
  Rounding rounding = {};
  /// Whether the last channel is an alpha, which is shown as opaque where it is lost.
  bool ends_in_alpha = false;
};

/// Fills an image whose samples are lost: with `nodata` or zeros, and with an opaque alpha.
void fill_lost(const StreamFormat& format, const MutableImageView& image);

/// Coarse first, so that a cut file still gives a picture. A piece may be empty.
using Pieces = std::vector<Bytes>;

/// `max_error` stands for every bound on each sample. Under `fixed` a published method's own options set the quality.
/// Neither has a goal.
enum class Target { lossless, max_error, quality, bytes, psnr, fixed, rmse };

/// From RGB samples to light. `srgb` stands for any curve that is close to a display's gamma.
enum class Transfer { unknown, srgb, pq, hlg };

struct EncodeJob {
  StreamFormat format;
  std::vector<ImageView> images;
  Target target = Target::lossless;
  /// The quality from 0 to 100; the most that `stored_size` may be; or the least PSNR of the decoded samples, whose
  /// peak is 2^bit_depth - 1. A coder that cannot get down to a size returns its smallest stream, and one that cannot
  /// reach a PSNR its best: the caller sees that and words the error.
  double goal = 0;
  Effort effort = Effort::normal;
  Tune tune = Tune::psnr;
  /// Every declared option, checked and of its declared type.
  MethodOptions options;
  /// The bytes that pieces of these sizes add to the file, their index and checksums included.
  std::function<Index(const std::vector<Index>& piece_sizes)> stored_size;
  /// The peak that a PSNR refers to, for a coder that takes any type.
  double peak = 0;
  Transfer transfer = Transfer::unknown;
  /// Whether the primaries are known to be those of BT.2020.
  bool is_bt2020 = false;
};

struct EncodedStream {
  Pieces pieces;
  /// What the decoder will reach. Set for a PSNR target only.
  double psnr = 0;
  /// Of the whole array, as the decoder will give it. Set for an RMSE target only.
  double rmse = 0;
};

/// The bytes of one piece: its own, or lent by a file that lies in memory.
class Piece {
 public:
  Piece() = default;
  explicit Piece(Bytes owned) : owned_(std::move(owned)) {}
  explicit Piece(ByteView lent) : lent_(lent) {}

  ByteView view() const { return lent_.data != nullptr ? lent_ : ByteView(owned_); }
  /// A part of it, which is lent if this is.
  Piece part(Index offset, Index size) const {
    const std::uint8_t* first = view().data + offset;
    return lent_.data != nullptr ? Piece(ByteView(first, size)) : Piece(Bytes(first, first + size));
  }
  void cut_to(Index size) {
    if (lent_.data != nullptr) lent_.size = size;
    if (lent_.data == nullptr) owned_.resize(size);
  }

 private:
  Bytes owned_;
  ByteView lent_;
};

/// A stream's pieces, read on demand from any thread.
class PieceSource {
 public:
  virtual ~PieceSource() = default;
  virtual Index count() const = 0;
  /// The checked bytes of a piece. If it is damaged or cut this throws `DecodeError`, or, in a partial decode, notes
  /// the loss and returns nothing.
  virtual std::optional<Piece> read(Index piece) const = 0;
  /// Whatever is left of a piece that `read` did not give, unchecked: for embedded streams.
  virtual Piece read_remains(Index piece) const = 0;
  /// What there is of a piece that lost its checksum because the file was cut, unchecked. Empty for any other.
  virtual Piece read_before_cut(Index /*piece*/) const { return {}; }
  /// For a piece whose checksum held but whose content is wrong: throws, or notes the loss, as `read` does.
  virtual void reject(Index piece, const char* fault) const = 0;
};

/// The pieces of a stream that has not been stored, for an encoder that decodes its own work.
class PiecesInMemory : public PieceSource {
 public:
  explicit PiecesInMemory(const Pieces& pieces) : pieces_(pieces) {}
  Index count() const override { return static_cast<Index>(pieces_.size()); }
  std::optional<Piece> read(Index piece) const override { return read_remains(piece); }
  Piece read_remains(Index piece) const override { return Piece(ByteView(pieces_[piece])); }
  void reject(Index /*piece*/, const char* fault) const override { throw DecodeError(fault); }

 private:
  const Pieces& pieces_;
};

struct DecodeJob {
  StreamFormat format;
  int version = 0;
  const PieceSource* pieces = nullptr;
  /// Sides are divided by 2^reduce, rounded up; sample (y, x) is then centred on (y, x) * 2^reduce.
  int reduce = 0;
  /// The part wanted of the reduced image, not empty.
  Rect region;
  /// One for each image of the stream, of the region's size; `data` is null for those that are not wanted.
  std::vector<MutableImageView> images;
  /// To be called with the working memory needed, before it is allocated; calls add up. Throws `LimitError` if that
  /// is too much.
  std::function<void(Index bytes)> reserve_memory;
};

/// The default coders are exact or lossy. `encode` chooses among them, and takes a published method only by name.
enum class Family { exact, lossy, published };
/// Default coders have lower ids than this.
constexpr int kFirstPublishedMethod = 16;

/// What a method's streams are, and how they are read.
struct Decoder {
  /// Stored in files. It reads this version and all before.
  int id = 0;
  int version = 0;
  /// Only a published method has more than a name.
  MethodInfo info;
  Family family = Family::published;
  /// If not, it takes integers of 8 and 16 bits.
  bool takes_any_type = false;
  std::vector<Target> targets;
  /// The most images in one stream.
  Index max_run = 1;
  /// If not, `decode` is only ever asked for whole images, which its caller then shrinks and crops.
  bool decodes_regions = false;
  bool decodes_reduced = false;
  void (*decode)(const DecodeJob&, const TaskContext&) = nullptr;
  /// The tile at the top left, if regions are cheapest along a grid of them.
  Rect (*first_tile)(const StreamFormat&) = nullptr;

  bool takes(Target target) const { return std::find(targets.begin(), targets.end(), target) != targets.end(); }
  bool takes(SampleType type) const {
    return takes_any_type || (type >= SampleType::uint8 && type <= SampleType::int16);
  }
};

/// A stack that is to be cut into runs.
struct RunChoice {
  /// With all its images; sides may be zero.
  StreamFormat format;
  std::function<ImageView(Index)> image;
  Effort effort = Effort::normal;
  /// The caller's limit, which need not be applied.
  std::optional<Index> max_run;
};

/// A method with its encoder.
struct Coder : Decoder {
  /// Those for which a default coder is offered the work of its family.
  std::vector<Effort> efforts = {};
  EncodedStream (*encode)(const EncodeJob&, const TaskContext&) = nullptr;
  /// The images to put in each stream, or 0 to leave the stack to the next coder. If null, as many as are allowed.
  Index (*run_length)(const RunChoice&, const TaskContext&) = nullptr;
  /// The oldest version that can hold what these options ask for. If null, the newest.
  int (*version_for)(const MethodOptions&) = nullptr;
  /// In place of `encode`, for a coder that spends bytes where they buy most: it is given all streams of the layer at
  /// once, and a size or an RMSE is the goal of all of them together.
  std::vector<EncodedStream> (*encode_together)(const std::vector<EncodeJob>&, const TaskContext&) = nullptr;
};

}  // namespace ondelet::container
