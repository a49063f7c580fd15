#pragma once

#include <vector>

#include "ondelet/plane.hpp"
#include "spline/simd/convolution.hpp"

namespace ondelet::spline {

/// Fourier transforms for convolving. Unlike `transform::Fft`, they fill the vector lanes with eight sequences, and
/// never put a spectrum in order.
class LaneFft {
 public:
  using Lanes = kernels::ComplexLanes;

  /// The least length from `least` up that has no prime factor above 5.
  static Index smooth_length(Index least);

  /// The length is smooth, and at least 2.
  explicit LaneFft(Index length);

  Index length() const { return passes_.front().length; }
  /// Where a frequency lies after `forward`.
  int position(Index frequency) const;

  /// In place, with the kernel exp(-2 pi i j k / length).
  void forward(Lanes* data) const { forward(data, 0); }
  /// Undoes `forward`, but for a factor of the length.
  void inverse(Lanes* data) const { inverse(data, 0); }

 private:
  struct Pass {
    Index length;
    int radix;
    std::vector<double> twiddles;
  };

  void forward(Lanes* data, std::size_t first_pass) const;
  void inverse(Lanes* data, std::size_t first_pass) const;

  std::vector<Pass> passes_;
};

}  // namespace ondelet::spline
