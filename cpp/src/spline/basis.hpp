#pragma once

#include <cmath>

#include "spline/surface.hpp"

namespace ondelet::spline {

/// The thin-plate kernel r^2 ln r, of q = r^2.
inline double phi(double q) { return q == 0 ? 0 : 0.5 * q * std::log(q); }
inline double phi(const Knot& a, const Knot& b) { return phi(static_cast<double>(squared_distance(a, b))); }

/// Taking a multiple of q from the kernel gives the same spline. This one keeps its values over a plane small.
inline double kernel_shift(Index rows, Index cols) {
  return 0.5 * std::log(static_cast<double>(rows * rows + cols * cols));
}

}  // namespace ondelet::spline
