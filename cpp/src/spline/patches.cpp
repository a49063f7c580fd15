#include "spline/patches.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>

#include "base/integers.hpp"
#include "spline/simd/thin_plate.hpp"

namespace ondelet::spline {
namespace {

constexpr Index kNearKnots = 96;
/// The least reach of a cell's near knots, as a share of its longer side.
constexpr double kMinReach = 0.65;
/// A direction is open if its knots are sparser than this share of the mean.
constexpr double kSparse = 0.24;
/// The knots wanted in each sector, beside a gap and inside one. For each, `kFarKnots` are looked through.
constexpr int kSectors = 16;
constexpr int kSectorKnots = 8;
constexpr int kSectorKnotsInGap = 14;
constexpr Index kFarKnots = 70;
/// In sides of the cell. Single precision could not hold knots farther off together with close ones.
constexpr Index kFarthest = 5;
static_assert(kNearKnots + kSectors * kSectorKnotsInGap <= kernels::kMaxPatchKnots);

int sector_of(Index dy, Index dx) {
  const Index longer = std::max(std::abs(dy), std::abs(dx));
  const Index shorter = std::min(std::abs(dy), std::abs(dx));
  return 8 * (dy < 0) + 4 * (dx < 0) + 2 * (std::abs(dy) == longer) + (12 * shorter > 5 * longer);
}

}  // namespace

Index CellPlanner::count(const Rect& area) const {
  const Rect part = area.intersected(frame_);
  if (part.empty()) return 0;
  return sums_(part.bottom(), part.right()) - sums_(part.top, part.right()) - sums_(part.bottom(), part.left) +
         sums_(part.top, part.left);
}

// In raster order, the knots of one row of an area follow one another.
template <class Visit>
void CellPlanner::for_each_knot(const Rect& area, const Visit& visit) const {
  for (Index y = area.top; y < area.bottom(); ++y) {
    const auto first_from = [&](Index x) { return knots_ + (sums_(y, frame_.cols) + sums_(y + 1, x) - sums_(y, x)); };
    std::for_each(first_from(area.left), first_from(area.right()), visit);
  }
}

Index CellPlanner::reach(const Rect& core, Index most) const {
  const Index farthest = std::max(frame_.rows, frame_.cols);
  Index step = std::max(core.rows, core.cols);
  Index margin = 0;
  for (; margin < farthest && count(core.grown(margin + step)) <= most; step *= 2) margin += step;
  for (step = Index{1} << (bit_width(step) - 1); step > 0; step /= 2) {
    margin += count(core.grown(margin + step)) <= most ? step : 0;
  }
  return margin;
}

void CellPlanner::divide(const Rect& core, std::vector<Cell>& cells) const {
  const auto least = static_cast<Index>(kMinReach * static_cast<double>(std::max(core.rows, core.cols)));
  if (count(core.grown(least)) > kNearKnots) {
    const Index down = core.rows > core.cols ? core.rows / 2 : 0;
    const Index across = core.rows > core.cols ? 0 : core.cols / 2;
    divide({core.top, core.left, down > 0 ? down : core.rows, across > 0 ? across : core.cols}, cells);
    divide({core.top + down, core.left + across, core.rows - down, core.cols - across}, cells);
    return;
  }
  const Rect near = core.grown(reach(core, kNearKnots)).intersected(frame_);
  const double sparse = kSparse * kNearKnots / static_cast<double>(near.rows * near.cols);
  const std::array<Index, 4> ys = {near.top, core.top, core.bottom(), near.bottom()};
  const std::array<Index, 4> xs = {near.left, core.left, core.right(), near.right()};
  bool open = false;
  for (int i = 0; i < 9; ++i) {
    const Rect part{ys[i / 3], xs[i % 3], ys[i / 3 + 1] - ys[i / 3], xs[i % 3 + 1] - xs[i % 3]};
    open |= static_cast<double>(count(part)) < sparse * static_cast<double>(part.rows * part.cols);
  }
  // Knots on the frame are left out, since they would hide a gap beside it.
  const Rect inner = core.intersected(frame_.grown(-1));
  const double share = static_cast<double>(inner.rows * inner.cols) / static_cast<double>(frame_.rows * frame_.cols);
  const bool in_gap = static_cast<double>(count(inner) + 1) < kSparse * share * static_cast<double>(count(frame_));
  cells.push_back({core, near, in_gap ? kSectorKnotsInGap : open ? kSectorKnots : 0});
}

std::vector<Cell> CellPlanner::plan(const std::vector<Knot>& knots) {
  knots_ = knots.data();
  auto knot = knots.begin();
  for (Index y = 0; y < frame_.rows; ++y) {
    const std::int32_t* above = sums_.row(y);
    std::int32_t* row = sums_.row(y + 1);
    std::fill_n(row, frame_.cols + 1, 0);
    for (; knot != knots.end() && knot->y == y; ++knot) row[knot->x + 1] = 1;
    std::int32_t before = 0;
    for (Index x = 0; x <= frame_.cols; ++x) row[x] = above[x] + (before += row[x]);
  }
  std::vector<Cell> cells;
  divide(frame_, cells);
  std::stable_sort(cells.begin(), cells.end(),
                   [](const Cell& a, const Cell& b) { return a.sector_knots < b.sector_knots; });
  return cells;
}

void CellPlanner::list(const Rect& area, std::vector<const Knot*>& knots) const {
  knots.clear();
  for_each_knot(area, [&](const Knot& knot) { knots.push_back(&knot); });
}

void CellPlanner::choose(const Cell& cell, std::vector<const Knot*>& chosen) const {
  list(cell.near, chosen);
  if (cell.sector_knots == 0) return;

  const Knot centre{static_cast<std::int32_t>(cell.core.top + cell.core.rows / 2),
                    static_cast<std::int32_t>(cell.core.left + cell.core.cols / 2), 0};
  const auto sector = [&](const Knot& knot) { return sector_of(knot.y - centre.y, knot.x - centre.x); };
  std::array<int, kSectors> wanted{};
  wanted.fill(cell.sector_knots);
  for (const Knot* knot : chosen) --wanted[sector(*knot)];
  struct Candidate {
    std::int64_t distance = std::numeric_limits<std::int64_t>::max();
    const Knot* knot = nullptr;
  };
  std::array<std::array<Candidate, kSectorKnotsInGap>, kSectors> nearest;
  const Index margin = std::min(reach(cell.core, kFarKnots * cell.sector_knots) + 1,
                                kFarthest * std::max(cell.core.rows, cell.core.cols));
  for_each_knot(cell.core.grown(margin).intersected(frame_), [&](const Knot& knot) {
    const int index = sector(knot);
    const Candidate candidate{squared_distance(knot, centre), &knot};
    int place = wanted[index] - 1;
    if (place < 0 || candidate.distance >= nearest[index][place].distance) return;
    if (!cell.near.intersected({knot.y, knot.x, 1, 1}).empty()) return;
    for (; place > 0 && candidate.distance < nearest[index][place - 1].distance; --place) {
      nearest[index][place] = nearest[index][place - 1];
    }
    nearest[index][place] = candidate;
  });
  for (const auto& candidates : nearest) {
    for (const Candidate& candidate : candidates) {
      if (candidate.knot != nullptr) chosen.push_back(candidate.knot);
    }
  }
}

}  // namespace ondelet::spline
