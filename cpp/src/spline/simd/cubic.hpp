#pragma once

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels {

/// A knot of a surface, with the surface's gradient there.
struct CubicVertex {
  double y;
  double x;
  double value;
  double slope_y;
  double slope_x;
};

/// Curves are written in whole vectors, so their buffers need this many spare samples.
constexpr int kCurveSlack = 16;

struct CubicKernels {
  /// Writes samples 0 to `length` - 1 of the cubic Hermite curve through `count` knots. Their rising `positions`
  /// reach both ends.
  void (*draw_curve)(const double* positions, const double* values, const double* slopes, std::ptrdiff_t count,
                     std::ptrdiff_t length, double* curve);
  /// Writes rows `top` to `bottom` - 1 of the Clough-Tocher patches on `count` triangles, each three indices of
  /// vertices in positive order. The vertices' own pixels may be left out. The rows of `surface` are padded to 64
  /// bytes.
  void (*draw_triangles)(const CubicVertex* vertices, const std::int32_t* corners, std::ptrdiff_t count, int top,
                         int bottom, double* surface, std::ptrdiff_t stride);
};

}  // namespace ondelet::kernels
