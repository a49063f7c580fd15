#pragma once

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels {

/// What the stop rules need to know of one sift.
struct SiftSums {
  double mean_energy;
  double mode_energy;
  double largest_mean;
};

/// Masks have one bit for each sample, the lowest first, in words that are written whole.
struct SiftingKernels {
  /// Whether sample i + 1 is above sample i, and whether it is below, for each i below `count`.
  void (*mark_slopes)(const double* samples, std::ptrdiff_t count, std::uint64_t* rises, std::uint64_t* falls);
  /// Whether none of a pixel's eight neighbours is higher, whether none is lower, and whether the highest or the lowest
  /// equals it. The neighbours of all `count` pixels must exist.
  void (*mark_peaks)(const double* pixels, std::ptrdiff_t stride, std::ptrdiff_t count, std::uint64_t* highest,
                     std::uint64_t* lowest, std::uint64_t* tied);
  /// Moves the mean of the envelopes from `mode` to `residue`, and adds to `sums`, the same at every level.
  void (*sift)(const double* upper, const double* lower, std::ptrdiff_t count, double* mode, double* residue,
               SiftSums& sums);
};

}  // namespace ondelet::kernels
