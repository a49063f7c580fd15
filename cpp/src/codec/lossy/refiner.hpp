#pragma once

#include "codec/lossy/tile_context.hpp"

namespace ondelet::codec::lossy {

/// The blocks that the refiner works on: those with a value in any band, or in which a low band curves.
Blocks refined_blocks(const TileContext& context);

/// Corrects all bands of a finished tile by a small convolutional network, which sees what the context network could
/// not: the values after each one, and those of the later bands. It restores edges that quantising to zero blurred.
void refine(const TileContext& context, const PerPlane<Bands>& bands);

}  // namespace ondelet::codec::lossy
