#include "methods/wavelet/forest.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/assert.hpp"

namespace ondelet::methods {
namespace {

struct Coefficient {
  int band;
  std::int32_t y;
  std::int32_t x;
};

/// The children, along one axis, of position `at` out of `size`.
std::pair<Index, Index> children_along(Index at, Index size, int spread, Index child_size) {
  return {at * spread, at + 1 == size ? child_size : std::min(child_size, (at + 1) * spread)};
}

}  // namespace

Forest forest_of_bands(const std::vector<LinkedBand>& bands, const CoefficientLayout& layout) {
  const auto is_root = [&](const LinkedBand& band) { return band.parent < 0 || bands[band.parent].area.empty(); };
  std::vector<std::vector<int>> child_bands(bands.size());
  for (int band = 0; band < static_cast<int>(bands.size()); ++band) {
    if (!is_root(bands[band])) child_bands[bands[band].parent].push_back(band);
  }

  Forest forest;
  const Index total = layout.rows * layout.cols * layout.channels;
  forest.place.resize(total);
  forest.kind.resize(total);
  forest.first_child.assign(total + 1, static_cast<Node>(total));
  Node count = 0;
  // Only the nodes that may have children wait their turn.
  LargeVector<std::pair<Node, Coefficient>> parents;
  const auto add = [&](int band, Index origin, std::pair<Index, Index> rows, std::pair<Index, Index> cols) {
    for (Index y = rows.first; y < rows.second; ++y) {
      for (Index x = cols.first; x < cols.second; ++x, ++count) {
        forest.place[count] = static_cast<std::int32_t>(origin + y * layout.stride() + x);
        forest.kind[count] = bands[band].kind;
        if (!child_bands[band].empty()) parents.push_back({count, {band, static_cast<Node>(y), static_cast<Node>(x)}});
      }
    }
  };

  for (Index channel = 0; channel < layout.channels; ++channel) {
    for (int band = 0; band < static_cast<int>(bands.size()); ++band) {
      const Rect& area = bands[band].area;
      if (is_root(bands[band])) add(band, layout.place(channel, area.top, area.left), {0, area.rows}, {0, area.cols});
    }
  }
  forest.roots = count;
  // Breadth first: each round appends the children of one generation. `first_child` is set for the nodes before
  // `linked`, where a node without children gets the first child of the next that has some.
  for (Node linked = 0; !parents.empty();) {
    for (const auto& [node, parent] : std::exchange(parents, {})) {
      while (linked <= node) forest.first_child[linked++] = count;
      const Rect& own = bands[parent.band].area;
      const Index corner = forest.place[node] - (own.top + parent.y) * layout.stride() - (own.left + parent.x);
      for (const int band : child_bands[parent.band]) {
        const Rect& area = bands[band].area;
        add(band, corner + area.top * layout.stride() + area.left,
            children_along(parent.y, own.rows, bands[band].spread, area.rows),
            children_along(parent.x, own.cols, bands[band].spread, area.cols));
      }
    }
  }
  ONDELET_ASSERT(count == total);
  return forest;
}

Forest forest_of_parents(const std::vector<Index>& parents, const std::vector<std::int32_t>& places,
                         const std::vector<BandKind>& kinds) {
  // A counting sort by parent: those of parent p end up between starts[p + 1] and starts[p + 2].
  const auto count = static_cast<Node>(parents.size());
  std::vector<Node> starts(count + 3);
  for (const Index parent : parents) ++starts[parent + 3];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Node> by_parent(count);
  for (Node i = 0; i < count; ++i) by_parent[starts[parents[i] + 2]++] = i;

  Forest forest{starts[1], LargeVector<Node>(count + 1, count), LargeVector<std::int32_t>(count),
                LargeVector<BandKind>(count)};
  std::vector<Node> order(count);
  auto end = std::copy_n(by_parent.begin(), forest.roots, order.begin());
  for (Node node = 0; node < count; ++node) {
    ONDELET_ASSERT(node < end - order.begin());  // Every node descends from a root.
    const Node i = order[node];
    forest.first_child[node] = static_cast<Node>(end - order.begin());
    forest.place[node] = places[i];
    forest.kind[node] = kinds[i];
    end = std::copy(by_parent.begin() + starts[i + 1], by_parent.begin() + starts[i + 2], end);
  }
  return forest;
}

}  // namespace ondelet::methods
