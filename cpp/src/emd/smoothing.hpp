#pragma once

#include "ondelet/plane.hpp"

namespace ondelet::modes {

/// A two-sided exponential filter along rows and columns, whose response falls by 1/e over `reach` pixels.
void smooth(Plane<double>& plane, double reach);

}  // namespace ondelet::modes
