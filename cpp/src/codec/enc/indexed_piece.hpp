#pragma once

#include "codec/rounded_stream.hpp"

namespace ondelet::codec {

/// `Tiling::encode`, with pieces of indices if the format's rounding asks for them.
container::EncodedStream encode_rounded(const Tiling& tiling, const container::EncodeJob& job,
                                        const PieceMemory& piece_memory, const TaskContext& context,
                                        const Tiling::EncodePiece& encode_piece);

}  // namespace ondelet::codec
