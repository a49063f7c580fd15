#pragma once

#include <vector>

#include "simd/dispatch.hpp"

namespace ondelet::testing {

/// Every level of kernels that this CPU runs.
inline std::vector<kernels::CpuLevel> cpu_levels() {
  std::vector<kernels::CpuLevel> levels;
  for (int level = 0; level <= static_cast<int>(kernels::supported_level()); ++level) {
    levels.push_back(static_cast<kernels::CpuLevel>(level));
  }
  return levels;
}

}  // namespace ondelet::testing
