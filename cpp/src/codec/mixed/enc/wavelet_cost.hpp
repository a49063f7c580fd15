#pragma once

#include "base/task_context.hpp"
#include "codec/mixed/enc/source.hpp"

namespace ondelet::codec::mixed {

/// Layers are chosen for cells of this many pixels a side.
constexpr int kCellBits = 2;

/// About the Lagrangian cost of each cell in the lossy coder, from the sizes of the tile's wavelet coefficients.
Plane<float> wavelet_costs(const SourceTile& source, double lambda, const TaskContext& context);

}  // namespace ondelet::codec::mixed
