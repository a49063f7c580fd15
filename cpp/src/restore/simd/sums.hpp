#pragma once

#include <cstddef>

namespace ondelet::kernels {

/// Sums that give the same bits at every level: they always run in 16 interleaved parts, added up in one order.
struct SumKernels {
  double (*dot)(const float* a, const float* b, std::ptrdiff_t count);
  double (*squared_distance)(const float* a, const float* b, std::ptrdiff_t count);
};

}  // namespace ondelet::kernels
