#pragma once

#include "codec/enc/pyramid.hpp"
#include "codec/lossy/enc/tile_encoder.hpp"
#include "codec/lossy/enc/tuning.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::lossy {

/// Codes an image's transform at one step.
container::Pieces encode_pyramids(const Pyramids& pyramids, const Tuning& tuning, int step_code,
                                  const TaskContext& context, TileObserver* observer = nullptr);

}  // namespace ondelet::codec::lossy
