#pragma once

#include <cstddef>

namespace ondelet::kernels {

/// The row loops of every wavelet transform, for T = float, double, int32_t or int64_t. Pointers need no alignment.
/// `out` may equal `base`; nothing else overlaps. Floats round each weight to T and each operation to T. Integers form
/// the sum in double and round it as floor(sum + 1/2), and their addition wraps around, so that it can always be
/// undone.
template <class T>
struct LiftingKernels {
  /// out = base + sign * (weight * (a + b)), where sign is 1 or -1.
  void (*lift_pair)(T* out, const T* base, const T* a, const T* b, double weight, int sign, std::ptrdiff_t count);
  /// out = base + sign * (weights[0] * sources[0] + weights[1] * sources[1] + ...), summed from the left.
  /// A null `base` is zero.
  void (*lift)(T* out, const T* base, const T* const* sources, const double* weights, int taps, int sign,
               std::ptrdiff_t count);
  /// out = gain * base. Integers are copied.
  void (*scale)(T* out, const T* base, double gain, std::ptrdiff_t count);
  /// Deals `count` samples out to `even` and `odd`.
  void (*deinterleave)(const T* samples, T* even, T* odd, std::ptrdiff_t count);
  void (*interleave)(const T* even, const T* odd, T* samples, std::ptrdiff_t count);
  /// Between `count` samples that are `stride` apart and packed ones.
  void (*gather)(const T* spaced, std::ptrdiff_t stride, T* packed, std::ptrdiff_t count);
  void (*scatter)(const T* packed, T* spaced, std::ptrdiff_t stride, std::ptrdiff_t count);
};

}  // namespace ondelet::kernels
