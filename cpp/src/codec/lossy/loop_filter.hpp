#pragma once

#include "codec/lossy/tile_context.hpp"

namespace ondelet::codec::lossy {

struct Corrected {
  int plane;
  transform::Orientation band;
};

/// What each output of the loop filter corrects. The last four gain least, and a model may do without them.
constexpr Corrected kCorrected[] = {{0, transform::kLL}, {0, transform::kHL}, {0, transform::kLH}, {0, transform::kHH},
                                    {1, transform::kHL}, {1, transform::kLH}, {2, transform::kHL}, {2, transform::kLH},
                                    {1, transform::kLL}, {1, transform::kHH}, {2, transform::kLL}, {2, transform::kHH}};

/// The blocks that the loop filter works on: those with a value in any band, or in which a low band curves.
Blocks filtered_blocks(const TileContext& context);

/// Corrects all bands of a finished tile by a small convolutional network, which sees what the context network could
/// not: the values after each one, and those of the later bands. It restores edges that quantising to zero blurred.
void apply_loop_filter(TileContext& context, const PerPlane<Bands>& bands);

}  // namespace ondelet::codec::lossy
