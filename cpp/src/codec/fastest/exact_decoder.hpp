#pragma once

#include "codec/fastest/exact_format.hpp"

namespace ondelet::codec::fastest {

container::Decoder exact_decoder();

/// Writes the part `wanted` of a piece to those images that have data, or throws `DecodeError`.
void decode_exact_piece(const StreamFormat& piece, ByteView bytes, const Rect& wanted,
                        const std::vector<MutableImageView>& images, const TaskContext& context);

/// The most bytes that decoding such a piece allocates.
Index exact_working_memory(const StreamFormat& piece);

}  // namespace ondelet::codec::fastest
