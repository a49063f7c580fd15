#pragma once

#include <vector>

#include "container/coder.hpp"

namespace ondelet::codec::exact {

// A piece is one tile of a few channels, through all images of a run. `format` has the piece's own sizes.

Bytes encode_piece(const container::StreamFormat& format, const std::vector<ImageView>& images, Effort effort,
                   const TaskContext& context);

/// Writes the part `wanted` of the tile to those images that have data. Throws `DecodeError` if they fail their check.
void decode_piece(const container::StreamFormat& format, ByteView bytes, const Rect& wanted,
                  const std::vector<MutableImageView>& images, const TaskContext& context);

/// The most bytes that decoding such a piece allocates.
Index working_memory(const container::StreamFormat& format);

}  // namespace ondelet::codec::exact
