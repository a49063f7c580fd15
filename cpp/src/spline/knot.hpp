#pragma once

#include <cstdint>

namespace ondelet::spline {

/// A pixel that a surface passes through.
struct Knot {
  std::int32_t y;
  std::int32_t x;
  double value;
};

}  // namespace ondelet::spline
