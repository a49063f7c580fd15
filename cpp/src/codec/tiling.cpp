#include "codec/tiling.hpp"

#include <algorithm>

#include "base/check.hpp"
#include "base/float_mode.hpp"
#include "base/integers.hpp"

namespace ondelet::codec {
namespace {

Index tile_side(Index length, Index other, Index side) {
  return ceil_div(length, ceil_div(length, side * (side / std::min(other, side))));
}

void for_each_piece(Index count, Index max_at_once, const TaskContext& context,
                    const std::function<void(Index)>& task) {
  const Index wave = context.threads() <= max_at_once ? count : max_at_once;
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

}  // namespace

Tiling::Tiling(const container::StreamFormat& format, Index side, Index channels_in_piece)
    : format_(format),
      channels_in_piece_(channels_in_piece),
      rows_(tile_side(format.rows, format.cols, side)),
      cols_(tile_side(format.cols, format.rows, side)),
      across_(ceil_div(format.cols, cols_)),
      groups_(ceil_div(format.channels, channels_in_piece)) {}

Index Tiling::count() const {
  return checked_product(checked_product(ceil_div(format_.rows, rows_), across_), groups_);
}

Rect Tiling::area(Index piece) const {
  const Index tile = piece / groups_;
  const Rect whole{tile / across_ * rows_, tile % across_ * cols_, rows_, cols_};
  return whole.intersected({0, 0, format_.rows, format_.cols});
}

container::StreamFormat Tiling::format_of(Index piece) const {
  container::StreamFormat format = format_;
  format.rows = area(piece).rows;
  format.cols = area(piece).cols;
  format.channels = std::min(channels_in_piece_, format_.channels - first_channel(piece));
  return format;
}

std::vector<Index> Tiling::pieces_in(const Rect& region) const {
  std::vector<Index> pieces;
  for (Index y = region.top / rows_; y * rows_ < region.bottom(); ++y) {
    const Index end = (y * across_ + ceil_div(region.right(), cols_)) * groups_;
    for (Index piece = (y * across_ + region.left / cols_) * groups_; piece < end; ++piece) pieces.push_back(piece);
  }
  return pieces;
}

Index Tiling::max_at_once(Index piece_memory) const {
  constexpr double kAlwaysAllowed = 64 << 20;
  constexpr double kBytesPerSample = 4;
  const double samples = static_cast<double>(format_.images) * format_.rows * format_.cols * format_.channels;
  return static_cast<Index>(std::clamp(std::max(kAlwaysAllowed, kBytesPerSample * samples) / piece_memory, 2.0, 1e9));
}

container::EncodedStream Tiling::encode(const container::EncodeJob& job, Index piece_memory, const TaskContext& context,
                                        const EncodePiece& encode_piece) const {
  container::EncodedStream stream;
  stream.pieces.resize(count());
  for_each_piece(count(), max_at_once(piece_memory), context, [&](Index piece) {
    const container::StreamFormat format = format_of(piece);
    std::vector<ImageView> images;
    images.reserve(job.images.size());
    for (const ImageView& image : job.images) {
      images.push_back(image.crop(area(piece)).channel_range(first_channel(piece), format.channels));
    }
    stream.pieces[piece] = encode_piece(format, images, context.serial());
    stream.pieces[piece].shrink_to_fit();
  });
  return stream;
}

void Tiling::decode(const container::DecodeJob& job, Index piece_memory, const TaskContext& context,
                    const DecodePiece& decode_piece) const {
  check_bitstream(job.pieces->count() == count(), "the number of tiles does not fit the image");
  const std::vector<Index> pieces = pieces_in(job.region);
  const auto wanted_count = static_cast<Index>(pieces.size());
  const Index at_once = max_at_once(piece_memory);
  job.reserve_memory(checked_product(std::min({wanted_count, at_once, Index{context.threads()}}), piece_memory));
  for_each_piece(wanted_count, at_once, context, [&](Index i) {
    const Index piece = pieces[i];
    const container::StreamFormat format = format_of(piece);
    const Rect tile = area(piece);
    const Rect wanted = tile.intersected(job.region);
    std::vector<MutableImageView> images = job.images;
    for (MutableImageView& image : images) {
      if (image.data == nullptr) continue;
      image = image.crop(wanted.shifted(-job.region.top, -job.region.left))
                  .channel_range(first_channel(piece), format.channels);
    }
    if (const std::optional<container::Piece> bytes = job.pieces->read(piece)) {
      try {
        decode_piece(format, bytes->view(), wanted.shifted(-tile.top, -tile.left), images, context.serial());
        return;
      } catch (const DecodeError&) {
        job.pieces->reject(piece, "a tile does not decode to the samples that were stored");
      }
    }
    for (const MutableImageView& image : images) {
      if (image.data != nullptr) fill_lost(format, image);
    }
  });
}

}  // namespace ondelet::codec
