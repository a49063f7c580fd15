#pragma once

// Cuts a plane into cells that are small beside the reach of their nearest knots, and chooses those knots.

#include <cstdint>
#include <vector>

#include "spline/surface.hpp"

namespace ondelet::spline {

struct Cell {
  Rect core;
  /// The knots in here are the cell's near ones.
  Rect near;
  /// Where they leave a direction open, farther ones are found until each sector around the cell has this many.
  int sector_knots = 0;
};

class CellPlanner {
 public:
  CellPlanner(Index rows, Index cols) : frame_{0, 0, rows, cols}, sums_(rows + 1, cols + 1, 0) {}

  /// The cells, those with the most knots last. `knots` must outlive the calls of `choose` that follow.
  std::vector<Cell> plan(const std::vector<Knot>& knots);
  /// At least one knot, and at most `kernels::kMaxPatchKnots`.
  void choose(const Cell& cell, std::vector<const Knot*>& chosen) const;
  /// The knots of an area within the frame.
  void list(const Rect& area, std::vector<const Knot*>& knots) const;
  Index count(const Rect& area) const;

 private:
  void divide(const Rect& core, std::vector<Cell>& cells) const;
  /// The widest margin around `core` that holds at most `most` knots.
  Index reach(const Rect& core, Index most) const;
  template <class Visit>
  void for_each_knot(const Rect& area, const Visit& visit) const;

  Rect frame_;
  const Knot* knots_ = nullptr;
  /// The knots above and to the left of each corner between pixels.
  Plane<std::int32_t> sums_;
};

}  // namespace ondelet::spline
