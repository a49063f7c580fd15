#pragma once

#include <cstddef>

namespace ondelet::kernels {

/// scale = min((1 + variance * sensitivity)^(strength / 64), 2^(limit / 8)), with straight lines between powers of two.
struct MaskingLaw {
  float sensitivity = 0;
  int strength = 0;
  int limit = 0;
};

/// The local variance of a low band, from cells of 2 x 2 samples that are smoothed by (1, 2, 1) both ways.
struct MaskingKernels {
  /// For each cell of two rows of at most 256 samples, its sum and its sum of squares, smoothed across.
  void (*sum_across)(const float* upper, const float* lower, std::ptrdiff_t cols, float* sums, float* squares);
  /// Smooths three rows of those sums, whose squares lie `to_squares` further on, and writes each cell's scale twice.
  void (*scales)(const float* const* sums, std::ptrdiff_t to_squares, std::ptrdiff_t cells, const MaskingLaw& law,
                 float* out);
};

}  // namespace ondelet::kernels
