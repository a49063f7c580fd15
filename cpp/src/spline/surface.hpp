#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "base/task_context.hpp"
#include "ondelet/plane.hpp"
#include "spline/knot.hpp"

namespace ondelet::spline {

/// The longest side of a surface, which keeps products of coordinates within 64 bits.
constexpr Index kLongestSide = Index{1} << 24;

/// Rounding errors kept a spline from being solved.
class Unsolvable : public Error {
 public:
  using Error::Error;
};

/// Twice the signed area of a triangle; zero if its corners are collinear.
inline std::int64_t orientation(const Knot& a, const Knot& b, const Knot& c) {
  return std::int64_t{b.x - a.x} * (c.y - a.y) - std::int64_t{b.y - a.y} * (c.x - a.x);
}

inline std::int64_t squared_distance(const Knot& a, const Knot& b) {
  return std::int64_t{b.y - a.y} * (b.y - a.y) + std::int64_t{b.x - a.x} * (b.x - a.x);
}

inline bool in_raster_order(const Knot& a, const Knot& b) { return a.y != b.y ? a.y < b.y : a.x < b.x; }

/// The least and the greatest value of one knot or more.
inline std::pair<double, double> value_range(const std::vector<Knot>& knots) {
  std::pair range(knots[0].value, knots[0].value);
  for (const Knot& knot : knots) range = {std::min(range.first, knot.value), std::max(range.second, knot.value)};
  return range;
}

/// Draws surfaces of one size through scattered pixels. It keeps its working memory from one to the next, and so
/// serves one caller at a time.
class Interpolator {
 public:
  virtual ~Interpolator() = default;
  /// The knots are distinct pixels in raster order, not all on one line.
  virtual void draw(const std::vector<Knot>& knots, Plane<double>& surface, const TaskContext& context) = 0;
};

/// The exact thin-plate spline, to 1e-5 of the range of the values.
std::unique_ptr<Interpolator> thin_plate(Index rows, Index cols);
/// Thin-plate splines on overlapping patches, blended. Its time is linear in the pixels and the knots.
std::unique_ptr<Interpolator> local_thin_plate(Index rows, Index cols);
/// Clough-Tocher patches on the Delaunay triangles. The knots must include the four corners.
std::unique_ptr<Interpolator> triangle_cubic();

}  // namespace ondelet::spline
