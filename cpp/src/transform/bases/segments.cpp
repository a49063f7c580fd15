#include "transform/bases/segments.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "lifting/lifting.hpp"
#include "rd/prune.hpp"
#include "simd/dispatch.hpp"
#include "transform/lattice/lattice_transform.hpp"
#include "transform/simd/band_costs.hpp"

namespace ondelet::transform {
namespace {

using Leaf = LatticeTransform::Leaf;

constexpr Index kMinSideToSplit = 16;
constexpr int kMaxDepth = 10;
constexpr std::size_t kMaxCandidates = 16;

LatticeTransform planned(SchemeOptions options, int levels, const Rect& area,
                         const std::vector<Direction>& directions) {
  options.directions = directions;
  const int room = std::max(1, levels_within(options, std::max(area.rows, area.cols)));
  return {options, std::min(levels, room), area.rows, area.cols};
}

void require_tiling(const std::vector<Segment>& segments, Index rows, Index cols) {
  Plane<bool> covered(segments.size() > 1 ? rows : 0, cols, false);
  Index size = 0;
  for (const Segment& segment : segments) {
    const Rect& area = segment.area;
    require(!area.empty() && area.top >= 0 && area.left >= 0 && area.rows <= rows - area.top &&
                area.cols <= cols - area.left,
            "directions: the segment at (", area.top, ", ", area.left, ") is empty or not inside the image");
    size += area.rows * area.cols;
    for (Index y = area.top; y < std::min(area.bottom(), covered.rows()); ++y) {
      for (Index x = area.left; x < area.right(); ++x) {
        if (std::exchange(covered(y, x), true))
          throw ArgumentError(text("directions: segments overlap at (", y, ", ", x, ")"));
      }
    }
  }
  require(size == rows * cols, "directions: the segments cover ", size, " of the ", rows * cols, " pixels");
}

Shape shape_of(const Leaf& leaf) {
  const bool rectangular = leaf.size > 0 && leaf.grids.size() == 1 && leaf.grids[0].lattice().shift == 0;
  return rectangular ? Shape{leaf.grids[0].rows(), leaf.grids[0].count(0)} : Shape{leaf.size};
}

class SegmentedBasis : public TypedBasis<SegmentedBasis> {
 public:
  SegmentedBasis(const SchemeOptions& options, int levels, const std::vector<Segment>& segments, Index items,
                 Index rows, Index cols)
      : TypedBasis(items), rows_(rows), cols_(cols) {
    require_tiling(segments, rows, cols);
    for (const Segment& segment : segments) {
      parts_.push_back({segment.area, size(), planned(options, levels, segment.area, segment.directions)});
      const std::vector<Leaf>& leaves = parts_.back().transform.leaves();
      for (std::size_t i = 0; i < leaves.size(); ++i) {
        Band band = leaves[i].band;
        if (segments.size() > 1) band.name = text(parts_.size() - 1, ":", band.name);
        add_band(band, shape_of(leaves[i]));
        if (leaves[i].size > 0) owners_.emplace_back(parts_.size() - 1, i);
      }
    }
  }

  template <class T>
  void forward(const T* samples, T* coefficients, const TaskContext& context) const {
    for_parts(context, [&](const Part& part, Index item, const TaskContext& inner) {
      Buffer<T> spare(items() > 1 ? part.area.rows * part.area.cols : 0);
      T* values = items() > 1 ? spare.data() : coefficients + part.offset;
      part.transform.analyze<T>(plane(samples, item).crop(part.area), values, inner);
      if (items() == 1) return;
      for (const Leaf& leaf : part.transform.leaves()) {
        std::copy_n(values + leaf.offset, leaf.size, coefficients + offset_of(part, leaf, item));
      }
    });
  }

  template <class T>
  void backward(const T* coefficients, T* samples, const TaskContext& context) const {
    for_parts(context, [&](const Part& part, Index item, const TaskContext& inner) {
      Buffer<T> spare(items() > 1 ? part.area.rows * part.area.cols : 0);
      for (const Leaf& leaf : part.transform.leaves()) {
        if (items() > 1) std::copy_n(coefficients + offset_of(part, leaf, item), leaf.size, spare.data() + leaf.offset);
      }
      const T* values = items() > 1 ? spare.data() : coefficients + part.offset;
      part.transform.synthesize<T>(values, plane(samples, item).crop(part.area), inner);
    });
  }

  std::vector<Index> positions(std::size_t band) const override {
    const Part& part = parts_[owners_[band].first];
    std::vector<Index> result;
    for (const Grid& grid : part.transform.leaves()[owners_[band].second].grids) {
      grid.for_each([&](Point point, Index /*index*/) {
        result.push_back((part.area.top + point.y) * cols_ + part.area.left + point.x);
      });
    }
    return result;
  }

 private:
  struct Part {
    Rect area;
    Index offset;
    LatticeTransform transform;
  };

  template <class T>
  PlaneView<T> plane(T* samples, Index item) const {
    return packed_plane(samples + item * rows_ * cols_, rows_, cols_);
  }

  Index offset_of(const Part& part, const Leaf& leaf, Index item) const {
    return part.offset + items() * leaf.offset + item * leaf.size;
  }

  template <class Task>
  void for_parts(const TaskContext& context, const Task& task) const {
    for_items(items() * static_cast<Index>(parts_.size()), context,
              [&](Index i, const TaskContext& inner) { task(parts_[i / items()], i % items(), inner); });
  }

  Index rows_;
  Index cols_;
  std::vector<Part> parts_;
  /// For each band, its part and leaf.
  std::vector<std::pair<std::size_t, std::size_t>> owners_;
};

/// Every two of the directions; in both orders, unless the transform treats them alike.
std::vector<std::vector<Direction>> pairs_of(const DirectionletOptions& options) {
  const std::vector<Direction>& all = options.directions;
  require(all.size() >= 2 && all.size() <= kMaxCandidates, "candidates: there are ", all.size(),
          ", but there must be 2 to ", kMaxCandidates);
  const bool alike = options.kind != DirectionletOptions::Kind::anisotropic || options.steps[0] == options.steps[1];
  std::vector<std::vector<Direction>> pairs;
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t j = alike ? i + 1 : 0; j < all.size(); ++j) {
      if (i != j) pairs.push_back({all[i], all[j]});
    }
  }
  return pairs;
}

template <class T>
double sparsity_cost(const LatticeTransform& transform, PlaneView<const T> segment, std::optional<double> threshold,
                     const TaskContext& context) {
  const auto& sums = kernels::active<kernels::BandCostKernels<T>>();
  Buffer<T> values(segment.size());
  transform.analyze<T>(segment, values.data(), context);
  double total = 0;
  for (const Leaf& leaf : transform.leaves()) {
    const T* band = values.data() + leaf.offset;
    const double norm = leaf.band.norm;
    total += threshold ? norm * norm * sums.capped_energy(band, leaf.size, *threshold / norm)
                       : norm * sums.power_sum(band, leaf.size, 1);
  }
  require(std::isfinite(total), "image: its values are too large for the search; scale it down");
  return total;
}

struct Quadtree {
  std::vector<rd::PrunedNode> nodes;
  std::vector<Segment> segments;

  Quadtree(Index rows, Index cols, int depth) : nodes(1), segments{{{0, 0, rows, cols}, {}}} {
    for (std::size_t first = 0; depth > 0; --depth) {
      const std::size_t end = nodes.size();
      for (; first < end; ++first) {
        const Rect area = segments[first].area;
        if (std::min(area.rows, area.cols) < kMinSideToSplit) continue;
        nodes[first] = {static_cast<int>(nodes.size()), 4};
        for (const Rect& quarter : band_rects(area.rows, area.cols))
          segments.push_back({quarter.shifted(area.top, area.left), {}});
        nodes.resize(segments.size());
      }
    }
  }

  void collect(int node, std::vector<Segment>& leaves) const {
    if (!nodes[node].split) {
      leaves.push_back(segments[node]);
      return;
    }
    for (int i = 0; i < nodes[node].children; ++i) collect(nodes[node].first_child + i, leaves);
  }
};

}  // namespace

std::shared_ptr<Basis> segmented_basis(const SchemeOptions& options, int levels, const std::vector<Segment>& segments,
                                       Index items, Index rows, Index cols) {
  return std::make_shared<SegmentedBasis>(options, levels, segments, items, rows, cols);
}

std::vector<Segment> search_segments(const Input& input, const DirectionletOptions& options, int levels,
                                     const TaskContext& context) {
  require(options.depth >= 0 && options.depth <= kMaxDepth, "depth=", options.depth, ": must be from 0 to ", kMaxDepth);
  const double threshold = options.threshold.value_or(0);
  require(threshold >= 0 && std::isfinite(threshold), "threshold=", threshold, ": must not be negative");
  const SchemeOptions scheme{options.wavelet, options.kind, {}, options.steps};
  const std::vector<std::vector<Direction>> pairs = pairs_of(options);
  const Index rows = input.rows();
  const Index cols = input.cols();
  Quadtree tree(rows, cols, options.depth);
  Plane<double> costs(static_cast<Index>(pairs.size()), static_cast<Index>(tree.nodes.size()), 0);
  input.visit_finite([&](const auto* samples) {
    context.parallel_for(costs.rows(), [&](Index pair) {
      std::map<std::pair<Index, Index>, LatticeTransform> plans;
      for (Index node = 0; node < costs.cols(); ++node) {
        const Rect& area = tree.segments[node].area;
        auto plan = plans.find({area.rows, area.cols});
        if (plan == plans.end())
          plan = plans.emplace(std::pair{area.rows, area.cols}, planned(scheme, levels, area, pairs[pair])).first;
        for (Index item = 0; item < input.items(); ++item) {
          const auto segment = packed_plane(samples + item * rows * cols, rows, cols).crop(area);
          costs(pair, node) += sparsity_cost(plan->second, segment, options.threshold, context.serial());
        }
      }
    });
  });
  for (Index node = 0; node < costs.cols(); ++node) {
    Index best = 0;
    for (Index pair = 1; pair < costs.rows(); ++pair) {
      if (costs(pair, node) < costs(best, node)) best = pair;
    }
    tree.segments[node].directions = pairs[best];
    tree.nodes[node].leaf_cost = costs(best, node);
    // Each of the three further pairs of directions is priced as one coefficient.
    tree.nodes[node].split_cost = 3 * threshold * threshold;
  }
  rd::prune(tree.nodes);
  std::vector<Segment> leaves;
  tree.collect(0, leaves);
  return leaves;
}

}  // namespace ondelet::transform
