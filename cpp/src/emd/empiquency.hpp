#pragma once

#include "base/task_context.hpp"
#include "ondelet/emd.hpp"

namespace ondelet::modes {

/// `ondelet::empiquency`, for input that is known to be sound.
Empiquency measure_empiquency(PlaneView<const double> mode, Layout layout, double threshold,
                              const TaskContext& context);

}  // namespace ondelet::modes
