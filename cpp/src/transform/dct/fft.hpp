#pragma once

#include <complex>
#include <vector>

#include "ondelet/plane.hpp"

namespace ondelet::transform {

/// The discrete Fourier transform of one length, in n log n time for every n: radix 2, and else Bluestein's chirp.
///
/// spline/convolution has another, and neither can serve for both. That one picks a smooth length, takes eight
/// sequences at once and leaves their spectra permuted; a lone signal would take eight times the memory there.
class Fft {
 public:
  using Complex = std::complex<double>;

  explicit Fft(Index length);

  /// In place and unscaled, with the kernel exp(-2 pi i j k / n).
  void forward(std::vector<Complex>& values) const;
  /// Undoes `forward`.
  void inverse(std::vector<Complex>& values) const;

 private:
  void radix2(std::vector<Complex>& values) const;

  Index length_;
  /// The stage that joins halves of h values has its factors at [h, 2h).
  std::vector<Complex> twiddles_;
  std::vector<Complex> chirp_;
  std::vector<Complex> chirp_spectrum_;
};

/// The product, without the slow care that std::complex takes over infinities.
inline Fft::Complex times(Fft::Complex a, Fft::Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace ondelet::transform
