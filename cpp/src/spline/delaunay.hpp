#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "spline/pyramid.hpp"

namespace ondelet::spline {

/// Three indices of knots, of positive `orientation`.
using Triangle = std::array<std::int32_t, 3>;

/// Delaunay triangulations by insertion and flips (Lawson 1977). Its tests are exact, in integers, so collinear and
/// cocircular pixels need no care and give the same triangles on every machine.
class Delaunay {
 public:
  /// The knots are distinct, in raster order, and include the four corners of a plane of at least 2 × 2. The triangles
  /// are listed from the top down, which is the order of memory.
  std::vector<Triangle> triangulate(const std::vector<Knot>& knots, Index rows, Index cols);

 private:
  /// Triangle t owns the edges 3t, 3t + 1 and 3t + 2.
  struct Edge {
    std::int32_t from;
    /// The same edge in the triangle beyond, or -1.
    std::int32_t twin;
  };

  std::int32_t locate(const Knot& knot, std::int32_t start) const;
  void insert(std::int32_t knot, std::int32_t first_edge);
  void restore(std::int32_t edge);
  std::vector<Triangle> listed(Index rows) const;
  void set(std::int32_t edge, std::int32_t from, std::int32_t twin);
  const Knot& origin(std::int32_t edge) const { return knots_[edges_[edge].from]; }

  KnotPyramid pyramid_;
  const Knot* knots_ = nullptr;
  std::vector<Edge> edges_;
  std::int32_t edge_count_ = 0;
  /// For each knot, an edge that starts there.
  std::vector<std::int32_t> leaving_;
  std::vector<std::int32_t> suspects_;
};

}  // namespace ondelet::spline
