#pragma once

#include "ondelet/plane.hpp"

namespace ondelet::codec::volume {

/// Replaces each NaN by a value that continues the others smoothly, and so costs the wavelet coder little. Returns
/// how many others there are, and changes nothing if there are none.
Index fill_holes(const PlaneView<float>& plane);

}  // namespace ondelet::codec::volume
