#include "spline/delaunay.hpp"

#include <algorithm>
#include <numeric>

#include "base/assert.hpp"
#include "base/check.hpp"

namespace ondelet::spline {
namespace {

constexpr std::int32_t kNone = -1;

std::int32_t next(std::int32_t edge) { return edge % 3 == 2 ? edge - 2 : edge + 1; }
std::int32_t previous(std::int32_t edge) { return edge % 3 == 0 ? edge + 2 : edge - 1; }

// The sign of the determinant of the corners, seen from the point and lifted to the paraboloid z = x^2 + y^2. It is
// exact.
bool in_circle(const Knot& a, const Knot& b, const Knot& c, const Knot& point) {
  __extension__ using Wide = __int128;
  return Wide{squared_distance(a, point)} * orientation(point, b, c) +
             Wide{squared_distance(b, point)} * orientation(point, c, a) +
             Wide{squared_distance(c, point)} * orientation(point, a, b) >
         0;
}

}  // namespace

void Delaunay::set(std::int32_t edge, std::int32_t from, std::int32_t twin) {
  edges_[edge] = {from, twin};
  leaving_[from] = edge;
  if (twin != kNone) edges_[twin].twin = edge;
}

// A visibility walk: it crosses any edge that has the knot on its far side. In a Delaunay triangulation it cannot
// cycle.
std::int32_t Delaunay::locate(const Knot& knot, std::int32_t start) const {
  const auto beyond = [&](std::int32_t edge) { return orientation(origin(edge), origin(next(edge)), knot) < 0; };
  std::int32_t entry = beyond(start) ? edges_[start].twin : start;
  while (true) {
    // Every knot lies within the frame.
    ONDELET_ASSERT(entry != kNone);
    if (beyond(next(entry))) {
      entry = edges_[next(entry)].twin;
    } else if (beyond(previous(entry))) {
      entry = edges_[previous(entry)].twin;
    } else {
      return entry - entry % 3;
    }
  }
}

// A knot on an edge makes a flat triangle. Inside, the first flip removes it; on the frame it stays, harmlessly.
void Delaunay::insert(std::int32_t knot, std::int32_t first_edge) {
  const std::array<Edge, 3> sides = {edges_[first_edge], edges_[first_edge + 1], edges_[first_edge + 2]};
  const std::array<std::int32_t, 3> fans = {first_edge, edge_count_, edge_count_ + 3};
  edge_count_ += 6;
  for (int k = 0; k < 3; ++k) {
    set(fans[k], sides[k].from, sides[k].twin);
    set(fans[k] + 1, sides[(k + 1) % 3].from, fans[(k + 1) % 3] + 2);
    set(fans[k] + 2, knot, fans[(k + 2) % 3] + 1);
  }
  for (const std::int32_t edge : fans) restore(edge);
}

// Lawson's flips: an edge whose far corner lies in the circle of its triangle gives way to the other diagonal, and the
// two edges behind it become suspect. `edge` is the first of its triangle, and faces the new knot. Flips keep it so.
void Delaunay::restore(std::int32_t edge) {
  while (true) {
    const std::int32_t twin = edges_[edge].twin;
    ONDELET_ASSERT(edge % 3 == 0 && (twin == kNone || edges_[twin].twin == edge));
    if (twin != kNone && in_circle(origin(edge + 1), origin(edge), origin(previous(twin)), origin(edge + 2))) {
      const Edge near = edges_[next(twin)];
      const Edge far = edges_[previous(twin)];
      const Edge side = edges_[edge + 1];
      const std::int32_t other = twin - twin % 3;
      set(edge, near.from, near.twin);
      set(other, far.from, far.twin);
      set(other + 1, side.from, side.twin);
      set(other + 2, edges_[edge + 2].from, edge + 1);
      set(edge + 1, far.from, other + 2);
      suspects_.push_back(other);
    } else if (suspects_.empty()) {
      return;
    } else {
      edge = suspects_.back();
      suspects_.pop_back();
    }
  }
}

std::vector<Triangle> Delaunay::triangulate(const std::vector<Knot>& knots, Index rows, Index cols) {
  if (knots.size() > std::size_t{1} << 28) throw LimitError(text(knots.size(), " points are too many to triangulate"));
  const auto count = static_cast<std::int32_t>(knots.size());
  knots_ = knots.data();
  edges_.resize(6 * knots.size());
  leaving_.assign(count, kNone);
  const auto index_of = [&](Index y, Index x) {
    const Knot corner{static_cast<std::int32_t>(y), static_cast<std::int32_t>(x), 0};
    return static_cast<std::int32_t>(std::lower_bound(knots.begin(), knots.end(), corner, in_raster_order) -
                                     knots.begin());
  };
  const std::array<std::int32_t, 6> corners = {0,         index_of(0, cols - 1), count - 1,
                                               count - 1, index_of(rows - 1, 0), 0};
  for (edge_count_ = 0; edge_count_ < 6; ++edge_count_) {
    set(edge_count_, corners[edge_count_], edge_count_ == 5 ? 2 : kNone);
  }

  // Coarse to fine, so that each knot costs a few flips, and the walk to it starts from a knot nearby.
  pyramid_.build(knots, rows, cols);
  std::vector<std::vector<std::int32_t>> levels(pyramid_.levels());
  for (std::int32_t i = 0; i < count; ++i) levels[pyramid_.level_of(i)].push_back(i);
  for (int level = pyramid_.levels() - 1; level >= 0; --level) {
    for (const std::int32_t i : levels[level]) {
      if (leaving_[i] != kNone) continue;
      std::int32_t start = level + 1 < pyramid_.levels() ? leaving_[*pyramid_.cell(level + 1, knots[i])] : 0;
      // A flat triangle would seem to hold every point of its line. Its two last edges lead inwards.
      while (orientation(origin(start), origin(next(start)), origin(previous(start))) == 0) {
        start = edges_[start - start % 3 + 1].twin;
      }
      insert(i, locate(knots[i], start));
    }
  }

  return listed(rows);
}

std::vector<Triangle> Delaunay::listed(Index rows) const {
  // A counting sort on the top row. Flat triangles go to a row past the last, and are cut off.
  std::vector<std::int32_t> tops(edge_count_ / 3);
  std::vector<std::int32_t> starts(rows + 2);
  for (std::int32_t edge = 0; edge < edge_count_; edge += 3) {
    const Knot& a = origin(edge);
    const Knot& b = origin(edge + 1);
    const Knot& c = origin(edge + 2);
    tops[edge / 3] = orientation(a, b, c) > 0 ? std::min({a.y, b.y, c.y}) : static_cast<std::int32_t>(rows);
    ++starts[tops[edge / 3] + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Triangle> triangles(tops.size());
  for (std::int32_t edge = 0; edge < edge_count_; edge += 3) {
    triangles[starts[tops[edge / 3]]++] = {edges_[edge].from, edges_[edge + 1].from, edges_[edge + 2].from};
  }
  triangles.resize(starts[rows - 1]);
  return triangles;
}

}  // namespace ondelet::spline
