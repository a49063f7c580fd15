#include "methods/wavelet/bit_planes.hpp"

#include <algorithm>

namespace ondelet::methods {

BitPlanes::BitPlanes(const Forest& forest, const float* coefficients, float unit)
    : value(forest.size()), descendant_planes(forest.size()) {
  // The largest float below 2^kMaxBitPlanes.
  constexpr float kMax = (1 << kMaxBitPlanes) - 64;
  const float per_unit = 1 / unit;
  for (Node node = 0; node < forest.size(); ++node) {
    value[node] = static_cast<std::int32_t>(std::clamp(coefficients[forest.place[node]] * per_unit, -kMax, kMax));
  }
  // Children come after their parents, so one pass from the end gathers the top bits of all descendants.
  const auto tops_of = [&](Node first, Node end) {
    std::uint32_t tops = 0;
    for (Node node = first; node < end; ++node)
      tops |= descendant_planes[node] | (1U << bit_width(std::abs(value[node]))) >> 1;
    return tops;
  };
  for (Node node = forest.size() - 1; node >= 0; --node) {
    descendant_planes[node] = tops_of(forest.first_child[node], forest.first_child[node + 1]);
  }
  count = bit_width(tops_of(0, forest.roots));
}

float SignificantList::Entry::estimate() const {
  // Magnitudes thin out as they grow, so the mean of an interval lies below its middle, most of all in the first.
  const std::int32_t known = magnitude >> last_plane;
  const float size = (static_cast<float>(known) + (known == 1 ? 0.40F : 0.46F)) * static_cast<float>(1 << last_plane);
  return negative ? -size : size;
}

void SignificantList::rebuild(const Forest& forest, float unit, float* coefficients) const {
  for (const Entry& entry : entries_) coefficients[forest.place[entry.node]] = entry.estimate() * unit;
}

double SignificantList::energy_removed(const Forest& forest, float unit, const float* coefficients) const {
  double removed = 0;
  for (const Entry& entry : entries_) {
    const double estimate = entry.estimate() * unit;
    removed += estimate * (2.0 * coefficients[forest.place[entry.node]] - estimate);
  }
  return removed;
}

}  // namespace ondelet::methods
