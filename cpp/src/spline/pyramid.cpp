#include "spline/pyramid.hpp"

#include <algorithm>
#include <numeric>

#include "base/integers.hpp"

namespace ondelet::spline {

void KnotPyramid::build(const std::vector<Knot>& knots, Index rows, Index cols) {
  cells_.resize(bit_width(std::max(rows, cols) - 1) + 1);
  level_of_.assign(knots.size(), 0);
  std::vector<std::int32_t> standing(knots.size());
  std::iota(standing.begin(), standing.end(), 0);
  for (int level = 0; level < levels(); ++level) {
    Plane<std::int32_t>& cells = cells_[level];
    const Index height = halved(rows, level);
    const Index width = halved(cols, level);
    if (cells.rows() != height || cells.cols() != width) cells = Plane<std::int32_t>(height, width);
    std::fill_n(cells.row(0), height * cells.stride(), kEmpty);

    const auto holder = [&](std::int32_t i) -> std::int32_t& {
      return cells(knots[i].y >> level, knots[i].x >> level);
    };
    const auto off_centre = [&, last = (1 << level) - 1](std::int32_t i) {
      return squared_distance({2 * (knots[i].y & last), 2 * (knots[i].x & last), 0}, {last, last, 0});
    };
    for (const std::int32_t i : standing) {
      std::int32_t& held = holder(i);
      const std::int32_t rival = held == kEmpty ? i : held;
      held = off_centre(i) < off_centre(rival) ? i : rival;
    }
    std::size_t kept = 0;
    for (const std::int32_t i : standing) {
      standing[kept] = i;
      kept += holder(i) == i;
    }
    standing.resize(kept);
    for (const std::int32_t i : standing) level_of_[i] = static_cast<std::uint8_t>(level);
  }
}

}  // namespace ondelet::spline
