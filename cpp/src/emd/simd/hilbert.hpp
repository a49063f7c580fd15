#pragma once

#include <cstddef>

#include "spline/simd/convolution.hpp"

namespace ondelet::kernels {

/// The steps of the Hilbert transform that lie around its Fourier transforms; emd/hilbert.cpp has the mathematics.
/// They give the same bits at every level.
struct HilbertKernels {
  /// data[j] = the sum over s below 8 of matrix[s] samples[j + s period], for each j below `count`. Samples from
  /// `available` on are zero.
  void (*split)(const double* samples, std::ptrdiff_t available, std::ptrdiff_t period, const ComplexLanes* matrix,
                std::ptrdiff_t count, ComplexLanes* data);
  /// data[j] becomes the sum over its lanes l of matrix[l] times that lane.
  void (*merge)(const ComplexLanes* matrix, std::ptrdiff_t count, ComplexLanes* data);
  /// Multiplies data[j] by `common` and by factors[j], lane by lane, or by their conjugates.
  void (*multiply)(const ComplexLanes& common, const ComplexLanes* factors, bool conjugate, std::ptrdiff_t count,
                   ComplexLanes* data);
  /// The magnitude of re + i im, and its angle from -pi to pi. `angle` may be `im`.
  void (*to_polar)(const double* re, const double* im, std::ptrdiff_t count, double* magnitude, double* angle);
};

}  // namespace ondelet::kernels
