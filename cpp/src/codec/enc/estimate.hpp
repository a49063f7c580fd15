#pragma once

#include <array>

#include "codec/enc/pyramid.hpp"

namespace ondelet::codec {

/// What a step will roughly give, from a histogram of the coefficients. It starts the search for a size or a PSNR.
class Estimate {
 public:
  /// `trellis` says whether the coder uses trellis-coded quantisation, or a plain dead zone. `luma_scale` is what a
  /// step map typically multiplies luma's steps by.
  Estimate(const Pyramids& pyramids, bool trellis, double luma_scale = 1);

  double bytes(double step) const;
  /// Summed over all samples.
  double squared_error(double step) const;

 private:
  /// Quarters of an octave, from 2^-8.
  static constexpr int kBins = 160;

  void add_level(const Pyramid& pyramid, int level);

  bool trellis_;
  double luma_scale_;
  /// The coefficients by their size at a step of 1, and the same weighted by the squares of their bands' weights.
  std::array<double, kBins> counts_{};
  std::array<double, kBins> error_weights_{};
};

}  // namespace ondelet::codec
