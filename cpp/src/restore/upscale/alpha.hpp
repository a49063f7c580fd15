#pragma once

// Colours are resampled multiplied by their opacity, so that hidden ones leave no fringe.
// `opaque` is the alpha that counts as 1.

#include "restore/upscale/sampling.hpp"

namespace ondelet::restore {

/// Refuses an opacity without a colour.
void check_alpha(bool has_alpha, Index channels);

Samples premultiplied(Samples color, SamplesView alpha, double opaque);

/// Undoes that after a change of size. Where next to nothing shows, it takes the nearest pixel of `original`, which is
/// the colour before both.
Samples unpremultiplied(Samples color, SamplesView alpha, double opaque, SamplesView original);

}  // namespace ondelet::restore
