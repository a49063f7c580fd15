#pragma once

#include "ondelet/plane.hpp"

namespace ondelet::codec::volume {

/// Replaces each NaN by a value that continues the others smoothly, and so costs the wavelet coder little. Returns
/// false, and changes nothing, if there are no others.
bool fill_holes(const PlaneView<float>& plane);

}  // namespace ondelet::codec::volume
