#pragma once

#include "codec/lossy/enc/tuning.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::lossy {

/// Finds the step that meets the job's target, and codes with it.
container::EncodedStream encode_to_target(const container::EncodeJob& job, const Tuning& tuning,
                                          const TaskContext& context);

/// Decodes a region of a stream that is still in memory.
void decode_pieces(const container::StreamFormat& format, const container::Pieces& pieces, const Model& model,
                   const Rect& region, const MutableImageView& out, const TaskContext& context);

}  // namespace ondelet::codec::lossy
