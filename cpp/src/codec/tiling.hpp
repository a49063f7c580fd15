#pragma once

// How the exact coders cut a stream into pieces, and code those side by side.

#include <functional>
#include <vector>

#include "container/coder.hpp"

namespace ondelet::codec {

/// Tiles in raster order and, within a tile, groups of channels. A piece runs through all images of its stream.
class Tiling {
 public:
  /// Tiles are of about equal size, and at most `side` square; where the image is thin they are long instead.
  Tiling(const container::StreamFormat& format, Index side, Index channels_in_piece);

  Index count() const;
  Rect area(Index piece) const;
  /// With the piece's own sizes.
  container::StreamFormat format_of(Index piece) const;

  using EncodePiece =
      std::function<Bytes(const container::StreamFormat&, const std::vector<ImageView>&, const TaskContext&)>;
  /// `piece_memory` is what coding the first piece allocates.
  container::EncodedStream encode(const container::EncodeJob& job, Index piece_memory, const TaskContext& context,
                                  const EncodePiece& encode_piece) const;

  /// Writes the part `wanted` of the tile to those images that have data, or throws `DecodeError`.
  using DecodePiece = std::function<void(const container::StreamFormat&, ByteView, const Rect& wanted,
                                         const std::vector<MutableImageView>&, const TaskContext&)>;
  /// Reserves memory, and decodes the pieces that meet the region. One that is lost holds `nodata`, or zeros.
  void decode(const container::DecodeJob& job, Index piece_memory, const TaskContext& context,
              const DecodePiece& decode_piece) const;

 private:
  Index first_channel(Index piece) const { return piece % groups_ * channels_in_piece_; }
  std::vector<Index> pieces_in(const Rect& region) const;
  /// On a machine of many cores, this keeps the pieces' memory in proportion to the image.
  Index max_at_once(Index piece_memory) const;

  container::StreamFormat format_;
  Index channels_in_piece_;
  Index rows_;
  Index cols_;
  Index across_;
  Index groups_;
};

}  // namespace ondelet::codec
