#pragma once

#include <cstdint>

#include "base/task_context.hpp"

namespace ondelet::codec::mixed {

/// The set of cells, marked 1, with the greatest sum of `gains` less `border` for each side between a cell in it and a
/// cell outside (Greig et al. 1989). Of several such sets it is the largest.
Plane<std::uint8_t> best_cells(PlaneView<const std::int32_t> gains, std::int32_t border, const TaskContext& context);

}  // namespace ondelet::codec::mixed
