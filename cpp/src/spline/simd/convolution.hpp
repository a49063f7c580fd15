#pragma once

#include <cstddef>

namespace ondelet::kernels {

constexpr int kSequences = 8;

/// One sample of each of eight complex sequences, which are transformed side by side.
struct alignas(64) ComplexLanes {
  double re[kSequences];
  double im[kSequences];
};

/// The steps of a convolution by Fourier transforms. Spectra stay in digit-reversed order, so nothing is permuted.
struct ConvolutionKernels {
  /// One pass of decimation in frequency, of radix 2 to 5, over `blocks` blocks of `length`. `twiddles` holds the
  /// cosine and sine of -2 pi j k / length, for each j < length / radix and k from 1 to radix - 1.
  void (*forward_pass)(ComplexLanes* data, std::ptrdiff_t length, std::ptrdiff_t blocks, int radix,
                       const double* twiddles);
  /// Undoes `forward_pass`, but for a factor of `radix`.
  void (*inverse_pass)(ComplexLanes* data, std::ptrdiff_t length, std::ptrdiff_t blocks, int radix,
                       const double* twiddles);
  /// `packed` is the spectrum of 16 real sequences, held as the real and imaginary parts of eight. This takes eight
  /// frequencies, found at `plus` and their negatives at `minus`, and writes twice their values in sequence s to
  /// `separate[s]`.
  void (*unpack)(const ComplexLanes* packed, const int* plus, const int* minus, ComplexLanes* separate);
  /// Undoes `unpack`, but for the factor of 2.
  void (*pack)(const ComplexLanes* separate, const int* plus, const int* minus, ComplexLanes* packed);
  /// Multiplies `data[i]` by the eight real gains that start at `gains[kSequences * row_of[i]]`.
  void (*filter)(ComplexLanes* data, std::ptrdiff_t count, const double* gains, const int* row_of);
};

}  // namespace ondelet::kernels
