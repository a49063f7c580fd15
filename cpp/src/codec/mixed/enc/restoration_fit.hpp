#pragma once

#include "codec/mixed/canvas.hpp"
#include "codec/mixed/enc/source.hpp"

namespace ondelet::codec::mixed {

/// The Wiener filter of each class of pixels where it pays for its bits, coded in at most 255 bytes.
Bytes fit_restoration(const SourceTile& source, const Canvas& canvas, const Palette& palette, double lambda);

}  // namespace ondelet::codec::mixed
