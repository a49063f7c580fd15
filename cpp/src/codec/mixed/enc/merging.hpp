#pragma once

// Merges the colours of a drawing into a palette.

#include "codec/mixed/enc/source.hpp"

namespace ondelet::codec::mixed {

/// `lambda` is the squared error, summed over red, green and blue, that a bit is worth.
Palette merge_colors(const SourceTile& source, Mask mask, double lambda);

/// A step of Lloyd's algorithm: each colour moves to the middle of the drawn pixels that took it, or goes if none did.
Palette recentred(const SourceTile& source, Mask mask, PlaneView<const ColorIndex> indices, Index colors);

}  // namespace ondelet::codec::mixed
