#pragma once

#include <complex>
#include <vector>

#include "ondelet/plane.hpp"
#include "spline/lane_fft.hpp"

namespace ondelet::transform {

/// The discrete Fourier transform of one sequence of any length, in order and in n log n time. A length that is a
/// multiple of 4 and has no prime factor above 5 is the fastest; any other goes through Bluestein's chirp.
class Fft {
 public:
  using Complex = std::complex<double>;

  explicit Fft(Index length);

  /// In place and unscaled, with the kernel exp(-2 pi i j k / n).
  void forward(std::vector<Complex>& values) const;
  /// Undoes `forward`.
  void inverse(std::vector<Complex>& values) const;

 private:
  /// For the length `padded_`, in place.
  void smooth_transform(Complex* values) const;

  Index length_;
  Index padded_;
  /// The sequence is dealt out to this many lanes, 4 or 8.
  int phases_;
  spline::LaneFft lanes_;
  /// For each frequency k of the lanes: where it lies, and exp(-2 pi i r k / n) for each lane r.
  std::vector<int> positions_;
  std::vector<Complex> twiddles_;
  std::vector<Complex> chirp_;
  std::vector<Complex> chirp_spectrum_;
};

/// The product, without the slow care that std::complex takes over infinities.
inline Fft::Complex times(Fft::Complex a, Fft::Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace ondelet::transform
