#pragma once

#include "codec/lossy/coding_params.hpp"

namespace ondelet::codec::lossy {

/// Fills `scales` with what the step of each luma coefficient of a tile is multiplied by, which is 1 or more. Texture
/// hides errors, and the low band tells where there is some, so the map costs no bits. Both planes have one size, and
/// rows that are padded to whole strips.
void make_step_map(const CodingParams& params, int level, PlaneView<const float> low, PlaneView<float> scales);

}  // namespace ondelet::codec::lossy
