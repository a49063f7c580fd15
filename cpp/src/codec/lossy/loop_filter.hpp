#pragma once

#include "codec/lossy/tile_context.hpp"

namespace ondelet::codec::lossy {

struct Corrected {
  int plane;
  transform::Orientation band;
};

/// What each output of the loop filter corrects. The later ones gain less, and a filter may end after four or eight.
constexpr Corrected kCorrected[] = {{0, transform::kLL}, {0, transform::kHL}, {0, transform::kLH}, {0, transform::kHH},
                                    {1, transform::kHL}, {1, transform::kLH}, {2, transform::kHL}, {2, transform::kLH},
                                    {1, transform::kLL}, {1, transform::kHH}, {2, transform::kLL}, {2, transform::kHH}};

/// How many planes the loop filter corrects in this tile: none, luma alone, or all.
int filtered_planes(const TileContext& context);

/// The blocks that it works on: those with a value in any band of those planes, or in which their low band curves.
Blocks filtered_blocks(TileContext& context);

/// Corrects all bands of a finished tile by a small convolutional network, which sees what the context network could
/// not: the values after each one, and those of the later bands. It restores edges that quantising to zero blurred.
void apply_loop_filter(TileContext& context, const PerPlane<Bands>& bands);

}  // namespace ondelet::codec::lossy
