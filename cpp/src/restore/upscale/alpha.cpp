#include "restore/upscale/alpha.hpp"

#include <algorithm>
#include <cmath>

#include "base/check.hpp"

namespace ondelet::restore {

void check_alpha(bool has_alpha, Index channels) {
  require(!has_alpha || channels >= 2, "alpha: needs at least 2 channels, but there are ", channels);
}

Samples premultiplied(Samples color, SamplesView alpha, double opaque) {
  for (Index y = 0; y < color.rows(); ++y) {
    for (Index x = 0; x < color.cols(); ++x) color(y, x) *= alpha(y, x) / opaque;
  }
  return color;
}

Samples unpremultiplied(Samples color, SamplesView alpha, double opaque, SamplesView original) {
  // Filters with negative taps leave opacities near zero, whose quotients would be wild.
  constexpr double kMinVisibleShare = 1.0 / 1024;
  double peak = 0;
  for (Index y = 0; y < alpha.rows; ++y)
    peak = std::max(peak, *std::max_element(alpha.row(y), alpha.row(y) + alpha.cols));
  for (Index y = 0; y < color.rows(); ++y) {
    const double* nearest = original.row(y * original.rows / color.rows());
    for (Index x = 0; x < color.cols(); ++x) {
      color(y, x) = std::abs(alpha(y, x)) > kMinVisibleShare * peak ? color(y, x) / (alpha(y, x) / opaque)
                                                                    : nearest[x * original.cols / color.cols()];
    }
  }
  return color;
}

}  // namespace ondelet::restore
