#pragma once

#include "base/context.hpp"
#include "ondelet/emd.hpp"

namespace ondelet::modes {

/// `ondelet::empiquency`, for input that is known to be sound.
Empiquency measure_empiquency(PlaneView<const double> mode, Layout layout, double threshold, const Context& context);

}  // namespace ondelet::modes
