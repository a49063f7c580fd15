#include "rd/allocation.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/assert.hpp"

namespace ondelet::rd {

// D + λR is a sum over the units, so each minimises its own share, at a vertex of its own hull. As λ falls, a unit
// moves along an edge of that hull when λ passes the edge's slope. The edges of all units, the steepest first, are
// therefore the edges of the total's hull.
ConvexHull::ConvexHull(const Curves& rates, const Curves& distortions) {
  std::vector<Index> order;
  for (Index unit = 0; unit < static_cast<Index>(rates.size()); ++unit) {
    const std::vector<double>& rate = rates[unit];
    const std::vector<double>& distortion = distortions[unit];
    order.resize(rate.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) {
      return std::pair(rate[a], distortion[a]) < std::pair(rate[b], distortion[b]);
    });
    first_settings_.push_back(order[0]);

    // Andrew's monotone chain. The unit's edges so far have positive slopes that do not rise.
    const std::size_t begin = edges_.size();
    const auto last = [&] { return edges_.size() > begin ? edges_.back().setting : order[0]; };
    for (const Index setting : order) {
      if (distortion[setting] >= distortion[last()]) continue;
      ONDELET_ASSERT(rate[setting] > rate[last()]);
      const auto slope = [&] { return (distortion[last()] - distortion[setting]) / (rate[setting] - rate[last()]); };
      while (edges_.size() > begin && slope() > edges_.back().slope) edges_.pop_back();
      edges_.push_back({slope(), unit, setting});
    }
  }
  // A stable sort keeps each unit's edges of equal slope in their order.
  std::stable_sort(edges_.begin(), edges_.end(), [](const Edge& a, const Edge& b) { return a.slope > b.slope; });
}

std::vector<Index> ConvexHull::settings(Index vertex) const {
  std::vector<Index> chosen = first_settings_;
  for (Index i = 0; i < vertex; ++i) chosen[edges_[i].unit] = edges_[i].setting;
  return chosen;
}

}  // namespace ondelet::rd
