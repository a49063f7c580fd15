#pragma once

#include <cstdint>
#include <vector>

#include "spline/surface.hpp"

namespace ondelet::spline {

/// Knots ordered from coarse to fine. Level l cuts the plane into cells of 2^l pixels, and each cell that holds knots
/// is stood for by one of those that stand for its quarters. The last level has one cell.
class KnotPyramid {
 public:
  static constexpr std::int32_t kEmpty = -1;

  void build(const std::vector<Knot>& knots, Index rows, Index cols);

  int levels() const { return static_cast<int>(cells_.size()); }
  /// The coarsest level at which a knot stands for a cell.
  int level_of(Index knot) const { return level_of_[knot]; }
  /// The cell that a knot lies in, which holds the index of the knot that stands for it.
  const std::int32_t* cell(int level, const Knot& knot) const {
    return &cells_[level](knot.y >> level, knot.x >> level);
  }

 private:
  std::vector<Plane<std::int32_t>> cells_;
  std::vector<std::uint8_t> level_of_;
};

}  // namespace ondelet::spline
