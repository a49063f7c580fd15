#pragma once

// The contract between the container and a coder. A file holds streams; a stream is a short run of images of one
// format, which one coder turns into pieces. The container stores, indexes and checks pieces without looking inside.

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "base/image.hpp"
#include "base/task_context.hpp"
#include "ondelet/array.hpp"
#include "ondelet/effort.hpp"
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
};

/// Coarse first, so that a cut file still gives a picture. A piece may be empty.
using Pieces = std::vector<Bytes>;

enum class Target { lossless, max_error, quality, bytes, psnr };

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
};

struct EncodedStream {
  Pieces pieces;
  /// What the decoder will reach. Set for a PSNR target only.
  double psnr = 0;
};

/// A stream's pieces, read on demand from any thread.
class PieceSource {
 public:
  virtual ~PieceSource() = default;
  virtual Index count() const = 0;
  /// The checked bytes of a piece. If it is damaged or cut this throws `DecodeError`, or, in a partial decode, notes
  /// the loss and returns nothing.
  virtual std::optional<Bytes> read(Index piece) const = 0;
  /// Whatever is left of a piece that `read` did not give, unchecked: for embedded streams.
  virtual Bytes read_remains(Index piece) const = 0;
  /// For a piece whose checksum held but whose content is wrong: throws, or notes the loss, as `read` does.
  virtual void reject(Index piece, const char* fault) const = 0;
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

/// One row of the table of methods.
struct Coder {
  /// Stored in files.
  int id = 0;
  int version = 0;
  MethodInfo info;
  std::vector<Target> targets;
  /// The most images in one stream.
  Index run_length = 1;
  /// If not, `decode` is only ever asked for whole images, which its caller then shrinks and crops.
  bool decodes_regions = false;
  bool decodes_reduced = false;
  EncodedStream (*encode)(const EncodeJob&, const TaskContext&) = nullptr;
  void (*decode)(const DecodeJob&, const TaskContext&) = nullptr;
  /// The tile at the top left, if regions are cheapest along a grid of them.
  Rect (*first_tile)(const StreamFormat&) = nullptr;

  bool takes(Target target) const { return std::find(targets.begin(), targets.end(), target) != targets.end(); }
};

}  // namespace ondelet::container
