#pragma once

#include <cstddef>

namespace ondelet::kernels {

/// Sums over coefficients, for T = float or double, with the same bits at every level. Values too small to be normal
/// count as zero, and a zero adds nothing.
template <class T>
struct BandCostKernels {
  /// Of -x^2 log x^2.
  double (*energy_entropy)(const T* x, std::ptrdiff_t count);
  /// Of log x^2.
  double (*log_energy)(const T* x, std::ptrdiff_t count);
  /// Of |x|^p.
  double (*power_sum)(const T* x, std::ptrdiff_t count, double p);
  /// Of min(|x|, cap)^2.
  double (*capped_energy)(const T* x, std::ptrdiff_t count, double cap);
};

}  // namespace ondelet::kernels
