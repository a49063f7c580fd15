#include "methods/wavelet/directionlet/segmentation.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "methods/wavelet/rate_estimate.hpp"
#include "rd/prune.hpp"

namespace ondelet::methods {
namespace {

constexpr std::size_t kTrialsKept = 3;
constexpr double kBitsOfSkewedLattice = 5;

Segmentation tiles(Index rows, Index cols) {
  // A skewed band of a long tile would be mostly margin.
  const Index side = std::clamp<Index>(4 * std::min(rows, cols), 64, 512);
  const Index down = ceil_div(rows, side);
  const Index across = ceil_div(cols, side);
  Segmentation roots;
  for (Index i = 0; i < down; ++i) {
    for (Index j = 0; j < across; ++j) {
      const Index top = rows * i / down;
      const Index left = cols * j / across;
      roots.push_back({{top, left, rows * (i + 1) / down - top, cols * (j + 1) / across - left}});
    }
  }
  return roots;
}

bool share_directions(int a, int b) {
  return std::minmax(lattices()[a].along, lattices()[a].across) ==
         std::minmax(lattices()[b].along, lattices()[b].across);
}

}  // namespace

Segmentation grow_segments(Index rows, Index cols, const std::function<bool(int, const SegmentNode&)>& splits) {
  Segmentation segments = tiles(rows, cols);
  for (int i = 0; i < static_cast<int>(segments.size()); ++i) {
    const SegmentNode node = segments[i];
    if (std::min(node.area.rows, node.area.cols) < 8 || !splits(i, node)) continue;
    segments[i].first_child = static_cast<int>(segments.size());
    for (const Rect& quarter : transform::band_rects(node.area.rows, node.area.cols)) {
      segments.push_back({quarter.shifted(node.area.top, node.area.left), node.depth + 1});
    }
  }
  return segments;
}

SegmentSearch::SegmentSearch(const Planes& planes, Settings settings, std::vector<int> candidates, int depth,
                             bool exhaustive)
    : planes_(planes),
      settings_(std::move(settings)),
      candidates_(std::move(candidates)),
      exhaustive_(exhaustive),
      full_(grow_segments(planes[0].rows(), planes[0].cols(),
                          [&](int /*number*/, const SegmentNode& node) { return node.depth < depth; })) {}

Segmentation SegmentSearch::best(float unit, const SegmentModels& models, const TaskContext& context) {
  const auto is_first_kind = [&](int i) { return lattices()[i].anisotropic == lattices()[candidates_[0]].anisotropic; };
  const bool is_first_call = trials_.empty();
  if (is_first_call) {
    trials_.resize(1);
    for (const int lattice : candidates_) {
      if (exhaustive_ || is_first_kind(lattice)) trials_[0].push_back({lattice, 0});
    }
    trials_.resize(full_.size(), std::vector<Trial>(trials_[0]));
  }
  measure(trials_, unit, models, context.part(0, exhaustive_ ? 1 : 0.8));
  if (exhaustive_) return pruned(unit);

  std::vector<std::vector<Trial>> more(full_.size());
  for (std::size_t node = 0; node < full_.size() && is_first_call; ++node) {
    for (const int lattice : candidates_) {
      if (!is_first_kind(lattice) && share_directions(lattice, trials_[node][0].lattice))
        more[node].push_back({lattice, 0});
    }
  }
  measure(more, unit, models, context.part(0.8, 1));
  for (std::size_t node = 0; node < full_.size(); ++node) {
    std::vector<Trial>& trials = trials_[node];
    trials.insert(trials.end(), more[node].begin(), more[node].end());
    std::stable_sort(trials.begin(), trials.end());
    trials.resize(std::min(trials.size(), kTrialsKept));
  }
  return pruned(unit);
}

/// Sets each trial's cost, and sorts each node's trials. A task is one lattice at one depth, which needs few plans.
void SegmentSearch::measure(std::vector<std::vector<Trial>>& trials, float unit, const SegmentModels& models,
                            const TaskContext& context) const {
  const auto count = static_cast<Index>(candidates_.size());
  context.parallel_for(count * (full_.back().depth + 1), [&](Index task) {
    const int lattice = candidates_[task % count];
    const TaskContext serial = context.serial();
    LatticeTreesCache plans(settings_);
    for (std::size_t node = 0; node < full_.size(); ++node) {
      for (Trial& trial : trials[node]) {
        if (full_[node].depth != task / count || trial.lattice != lattice) continue;
        serial.checkpoint();
        const Rect& area = full_[node].area;
        const LatticeTrees& trees = plans.get(lattice, area);
        trial.cost = lambda_at_threshold(unit) * (lattice == 0 ? 1 : kBitsOfSkewedLattice);
        for (const Plane<float>& plane : planes_) {
          trial.cost += SegmentEncoder(models, trees, trees.analyze(plane.view().crop(area)), unit, serial).cost();
        }
      }
    }
  });
  for (std::vector<Trial>& each : trials) std::stable_sort(each.begin(), each.end());
}

Segmentation SegmentSearch::pruned(float unit) const {
  // Node 0 stands above the tiles and always splits. Either decision of any other costs a bit (equation 5.4).
  const auto is_root = [](const SegmentNode& node) { return node.depth == 0; };
  const auto roots = static_cast<int>(std::count_if(full_.begin(), full_.end(), is_root));
  std::vector<rd::PrunedNode> nodes{{1, roots, std::numeric_limits<double>::infinity()}};
  const double lambda = lambda_at_threshold(unit);
  for (std::size_t i = 0; i < full_.size(); ++i) {
    nodes.push_back({full_[i].first_child + 1, full_[i].first_child == 0 ? 0 : 4, trials_[i][0].cost + lambda, lambda});
  }
  rd::prune(nodes);

  std::vector<int> in_full;
  in_full.reserve(full_.size());
  for (int root = 0; root < roots; ++root) in_full.push_back(root);
  Segmentation kept = grow_segments(planes_[0].rows(), planes_[0].cols(), [&](int number, const SegmentNode&) {
    const int node = in_full[number];
    for (int i = 0; i < 4 && nodes[node + 1].split; ++i) in_full.push_back(full_[node].first_child + i);
    return nodes[node + 1].split;
  });
  for (std::size_t i = 0; i < kept.size(); ++i) kept[i].lattice = trials_[in_full[i]][0].lattice;
  return kept;
}

}  // namespace ondelet::methods
