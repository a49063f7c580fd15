#pragma once

#include <vector>

#include "ondelet/wavelet.hpp"

namespace ondelet::transform {

/// The autocorrelation of `taps`, from lag 1 - size to size - 1.
std::vector<double> autocorrelation_of(const std::vector<double>& taps);

/// The norm, away from borders, of the synthesis function of a band that is split again and again along one axis. A
/// separable band's norm is the product of its axes'.
class AxisNorm {
 public:
  /// That of the samples themselves. Integer transforms leave the gains out, which changes the norms.
  explicit AxisNorm(Wavelet wavelet, bool integer = false);

  /// That of this band's low (0) or high (1) half.
  AxisNorm child(int half) const;
  double value() const;

 private:
  Wavelet wavelet_;
  bool integer_;
  /// The inner products of the synthesis function with its neighbours in the band, itself in the middle.
  std::vector<double> overlaps_{1};
};

}  // namespace ondelet::transform
