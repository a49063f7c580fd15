#include "codec/exact/coder.hpp"

#include <algorithm>
#include <functional>
#include <vector>

#include "base/check.hpp"
#include "base/float_mode.hpp"
#include "base/integers.hpp"
#include "codec/exact/piece.hpp"
#include "codec/exact/samples.hpp"

namespace ondelet::codec {
namespace exact {
namespace {

constexpr Index kTileSide = 512;
constexpr Index kChannelsInPiece = 16;
constexpr Index kImagesInRun = 8;

/// How a stream is cut into pieces: tiles in raster order and, within a tile, groups of channels.
class Tiling {
 public:
  explicit Tiling(const container::StreamFormat& format) : format_(format) {
    // Where the image is thin, tiles are long.
    const auto side = [](Index length, Index other) {
      return ceil_div(length, ceil_div(length, kTileSide * (kTileSide / std::min(other, kTileSide))));
    };
    rows_ = side(format.rows, format.cols);
    cols_ = side(format.cols, format.rows);
    across_ = ceil_div(format.cols, cols_);
    groups_ = ceil_div(format.channels, kChannelsInPiece);
  }

  Index count() const { return checked_product(checked_product(ceil_div(format_.rows, rows_), across_), groups_); }

  Rect area(Index piece) const {
    const Index tile = piece / groups_;
    const Rect whole{tile / across_ * rows_, tile % across_ * cols_, rows_, cols_};
    return whole.intersected({0, 0, format_.rows, format_.cols});
  }
  Index first_channel(Index piece) const { return piece % groups_ * kChannelsInPiece; }

  container::StreamFormat format_of(Index piece) const {
    container::StreamFormat format = format_;
    format.rows = area(piece).rows;
    format.cols = area(piece).cols;
    format.channels = std::min(kChannelsInPiece, format_.channels - first_channel(piece));
    return format;
  }

  std::vector<Index> pieces_in(const Rect& region) const {
    std::vector<Index> pieces;
    for (Index y = region.top / rows_; y * rows_ < region.bottom(); ++y) {
      const Index end = (y * across_ + ceil_div(region.right(), cols_)) * groups_;
      for (Index piece = (y * across_ + region.left / cols_) * groups_; piece < end; ++piece) pieces.push_back(piece);
    }
    return pieces;
  }

  /// The most pieces in work at once. On a machine of many cores, it keeps their memory in proportion to the image.
  Index most_at_once() const {
    constexpr double kAlwaysAllowed = 64 << 20;
    constexpr double kBytesPerSample = 4;
    const double samples = static_cast<double>(format_.images) * format_.rows * format_.cols * format_.channels;
    const double pieces = std::max(kAlwaysAllowed, kBytesPerSample * samples) / working_memory(format_of(0));
    return static_cast<Index>(std::clamp(pieces, 2.0, 1e9));
  }

 private:
  container::StreamFormat format_;
  Index rows_;
  Index cols_;
  Index across_;
  Index groups_;
};

void for_each_piece(Index count, Index most_at_once, const TaskContext& context,
                    const std::function<void(Index)>& task) {
  const Index wave = context.threads() <= most_at_once ? count : most_at_once;
  for (Index first = 0; first < count; first += wave) {
    const Index size = std::min(wave, count - first);
    const TaskContext part =
        context.part(static_cast<double>(first) / count, static_cast<double>(first + size) / count);
    part.parallel_for(size, [&](Index i) {
      const StandardFloatMode mode;
      task(first + i);
    });
  }
}

container::EncodedStream encode(const container::EncodeJob& job, const TaskContext& context) {
  const Tiling tiling(job.format);
  container::EncodedStream stream;
  stream.pieces.resize(tiling.count());
  for_each_piece(tiling.count(), tiling.most_at_once(), context, [&](Index piece) {
    const container::StreamFormat format = tiling.format_of(piece);
    std::vector<ImageView> images;
    images.reserve(job.images.size());
    for (const ImageView& image : job.images) {
      images.push_back(image.crop(tiling.area(piece)).channel_range(tiling.first_channel(piece), format.channels));
    }
    stream.pieces[piece] = encode_piece(format, images, job.effort, context.serial());
    stream.pieces[piece].shrink_to_fit();
  });
  return stream;
}

void decode_into_region(const container::DecodeJob& job, const Tiling& tiling, Index piece,
                        const TaskContext& context) {
  const container::StreamFormat format = tiling.format_of(piece);
  const Rect area = tiling.area(piece);
  const Rect wanted = area.intersected(job.region);
  std::vector<MutableImageView> images = job.images;
  for (MutableImageView& image : images) {
    if (image.data == nullptr) continue;
    image = image.crop(wanted.shifted(-job.region.top, -job.region.left))
                .channel_range(tiling.first_channel(piece), format.channels);
  }
  if (const std::optional<Bytes> bytes = job.pieces->read(piece)) {
    try {
      decode_piece(format, *bytes, wanted.shifted(-area.top, -area.left), images, context);
      return;
    } catch (const DecodeError&) {
      job.pieces->reject(piece, "a tile does not decode to the samples that were stored");
    }
  }
  for (const MutableImageView& image : images) {
    if (image.data != nullptr) fill_samples(image, format.nodata.value_or(0));
  }
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  const Tiling tiling(job.format);
  check_bitstream(job.format.images <= kImagesInRun, "too many images in a run");
  check_bitstream(job.pieces->count() == tiling.count(), "the number of tiles does not fit the image");
  const std::vector<Index> pieces = tiling.pieces_in(job.region);
  const auto count = static_cast<Index>(pieces.size());
  const Index at_once = std::min({count, tiling.most_at_once(), Index{context.threads()}});
  job.reserve_memory(at_once * working_memory(tiling.format_of(0)));
  for_each_piece(count, tiling.most_at_once(), context,
                 [&](Index i) { decode_into_region(job, tiling, pieces[i], context.serial()); });
}

}  // namespace
}  // namespace exact

container::Coder exact_coder() {
  container::Coder coder;
  coder.id = 0;
  coder.version = 0;
  coder.info = {"exact", "lossless and bounded-error coding by models that learn as they go", {}};
  coder.targets = {container::Target::lossless, container::Target::max_error};
  coder.run_length = exact::kImagesInRun;
  coder.decodes_regions = true;
  coder.first_tile = [](const container::StreamFormat& format) { return exact::Tiling(format).area(0); };
  coder.encode = exact::encode;
  coder.decode = exact::decode;
  return coder;
}

}  // namespace ondelet::codec
