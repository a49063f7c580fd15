#include "codec/enc/white.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "codec/color.hpp"

namespace ondelet::codec {

void lift_white(const Level& level, const Quantization& quantization, int bit_depth) {
  // As shares of the range. The lift is more than the coarse levels' errors at a middling quality.
  constexpr double kLift = 0.016;
  constexpr double kTolerance = 0.001;
  // A low sample's synthesis function has all but died out this many samples away.
  constexpr Index kMargin = 2;
  constexpr Index kSide = 2 * kMargin + 1;

  const double range = std::ldexp(low_gain(quantization.layout, kWhiteLevel + 1), bit_depth);
  const double white = range * (0.5 - std::ldexp(1.0, -bit_depth));
  const PerPlane<double> axis = grey_axis(quantization);
  const auto is_white = [&](Index y, Index x) {
    for (int plane = 0; plane < level.planes(); ++plane) {
      if (std::abs(level.band(plane, transform::kLL)(y, x) - white * axis[plane]) > kTolerance * range) return false;
    }
    return true;
  };

  // For each column, the rows so far that are white all across a square's width. All outside the band counts as white.
  // A square's middle lies above its last row, so lifting it disturbs no later test.
  const Rect& size = level.window();
  std::vector<Index> heights(size.cols, kMargin);
  std::vector<Index> widths(size.cols + kMargin);
  for (Index y = 0; y < size.rows + kMargin; ++y) {
    for (Index x = 0, width = kMargin; x < size.cols + kMargin; ++x) {
      widths[x] = width = y >= size.rows || x >= size.cols || is_white(y, x) ? width + 1 : 0;
    }
    for (Index x = 0; x < size.cols; ++x) {
      heights[x] = widths[x + kMargin] >= kSide ? heights[x] + 1 : 0;
      for (int plane = 0; heights[x] >= kSide && plane < level.planes(); ++plane) {
        level.band(plane, transform::kLL)(y - kMargin, x) += static_cast<float>(kLift * range * axis[plane]);
      }
    }
  }
}

}  // namespace ondelet::codec
