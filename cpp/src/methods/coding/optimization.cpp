#include <algorithm>
#include <cmath>
#include <limits>

#include "base/check.hpp"
#include "base/float_mode.hpp"
#include "ondelet/coding.hpp"
#include "rd/allocation.hpp"
#include "rd/prune.hpp"
#include "rd/search.hpp"

namespace ondelet::coding {
namespace {

using Curves = rd::ConvexHull::Curves;

/// The pruner recurses.
constexpr int kMaxTreeDepth = 1000;

void check_curves(const Curves& rates, const Curves& distortions) {
  require(rates.size() == distortions.size(), "rates has ", rates.size(), " units and distortions ", distortions.size(),
          ": must have as many");
  for (std::size_t unit = 0; unit < rates.size(); ++unit) {
    require(!rates[unit].empty() && rates[unit].size() == distortions[unit].size(), "rates[", unit, "] has ",
            rates[unit].size(), " settings and distortions[", unit, "] ", distortions[unit].size(),
            ": must have as many, and at least one");
    for (std::size_t k = 0; k < rates[unit].size(); ++k) {
      require(std::isfinite(rates[unit][k]), "rates[", unit, "][", k, "]=", rates[unit][k], ": must be finite");
      require(std::isfinite(distortions[unit][k]), "distortions[", unit, "][", k, "]=", distortions[unit][k],
              ": must be finite");
    }
  }
}

/// The first of [0, count) at which `holds`, which then holds for all after it; or `count`.
template <class Predicate>
Index first_where(Index count, const Predicate& holds) {
  Index low = 0;
  for (Index high = count; low < high;) {
    const Index middle = low + (high - low) / 2;
    if (holds(middle)) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

/// A tree that is given by its parents, as `rd::prune` takes it.
struct ListedTree {
  const std::vector<double>& leaf_costs;
  const std::vector<double>& split_costs;
  std::vector<std::vector<Index>> children;
  std::vector<bool> split;

  template <class Visit>
  bool for_children(Index node, Visit visit) const {
    std::for_each(children[node].begin(), children[node].end(), visit);
    return !children[node].empty();
  }
  double leaf_cost(Index node) const { return leaf_costs[node]; }
  double split_cost(Index node) const { return split_costs.empty() ? 0 : split_costs[node]; }
  void decide(Index node, bool splits) { split[node] = splits; }
};

void check_costs(const char* name, const std::vector<double>& costs, std::size_t nodes) {
  require(costs.size() == nodes, name, " has ", costs.size(), " entries: must have one for each of ", nodes, " nodes");
  for (const double cost : costs) {
    require(cost > -std::numeric_limits<double>::infinity(), name, " holds ", cost,
            ": must be finite, or +inf to forbid");
  }
}

}  // namespace

Allocation allocate(const Curves& rates, const Curves& distortions, const AllocationTarget& target) {
  const StandardFloatMode mode;
  const auto& [max_rate, max_distortion, lagrangian] = target;
  require(max_rate.has_value() + max_distortion.has_value() + lagrangian.has_value() == 1,
          "max_rate, max_distortion and lagrangian: exactly one must be given");
  check_curves(rates, distortions);
  const rd::ConvexHull hull(rates, distortions);
  // The totals are added up afresh at each vertex, so that a limit is met by the very sum that is returned.
  const auto at = [&](Index vertex) {
    Allocation result{hull.settings(vertex), 0, 0, hull.slope(vertex)};
    for (std::size_t unit = 0; unit < rates.size(); ++unit) {
      result.rate += rates[unit][result.choice[unit]];
      result.distortion += distortions[unit][result.choice[unit]];
    }
    return result;
  };
  const Index count = hull.vertex_count();
  if (max_rate) {
    const double least = at(0).rate;
    require(least <= *max_rate, "max_rate=", *max_rate, ": the least rate is ", least);
    return at(first_where(count, [&](Index vertex) { return at(vertex).rate > *target.max_rate; }) - 1);
  }
  if (max_distortion) {
    const double least = at(count - 1).distortion;
    require(least <= *max_distortion, "max_distortion=", *max_distortion, ": the least distortion is ", least);
    return at(first_where(count, [&](Index vertex) { return at(vertex).distortion <= *target.max_distortion; }));
  }
  require(*lagrangian >= 0, "lagrangian=", *lagrangian, ": must not be negative");
  Allocation result = at(first_where(count, [&](Index vertex) { return hull.slope(vertex) <= *target.lagrangian; }));
  result.lagrangian = *lagrangian;
  return result;
}

PrunedTree prune(const std::vector<Index>& parents, const std::vector<double>& leaf_costs,
                 const std::vector<double>& split_costs) {
  const StandardFloatMode mode;
  check_costs("leaf_costs", leaf_costs, parents.size());
  if (!split_costs.empty()) check_costs("split_costs", split_costs, parents.size());
  const auto count = static_cast<Index>(parents.size());
  ListedTree tree{leaf_costs, split_costs, std::vector<std::vector<Index>>(count), std::vector<bool>(count)};
  std::vector<int> depths(count);
  for (Index node = 0; node < count; ++node) {
    const Index parent = parents[node];
    require(parent >= -1 && parent < node, "parents[", node, "]=", parent, ": must be an earlier node, or -1");
    if (parent < 0) continue;
    tree.children[parent].push_back(node);
    depths[node] = depths[parent] + 1;
    require(depths[node] <= kMaxTreeDepth, "parents: a tree may be at most ", kMaxTreeDepth, " deep");
  }

  PrunedTree result;
  for (Index node = 0; node < count; ++node) {
    if (parents[node] < 0) {
      result.cost += rd::prune(tree, node);
    } else if (!tree.split[parents[node]]) {
      tree.split[node] = false;
      continue;
    }
    if (!tree.split[node]) result.leaves.push_back(node);
  }
  result.split = std::move(tree.split);
  return result;
}

SearchResult search(const std::function<double(double)>& measure, const SearchOptions& options) {
  const bool sized = options.max_rate.has_value();
  require(sized != options.psnr.has_value(), "max_rate and psnr: exactly one must be given");
  const char* name = sized ? "max_rate=" : "psnr=";
  rd::Search wanted;
  wanted.bound = sized ? rd::Bound::size_at_most : rd::Bound::psnr_at_least;
  wanted.goal = sized ? *options.max_rate : *options.psnr;
  require(std::isfinite(wanted.goal) && (wanted.goal >= 0 || !sized), name, wanted.goal, ": must be finite",
          sized ? " and not negative" : "");
  wanted.least = options.low;
  wanted.most = options.high;
  require(1e-300 <= options.low && options.low <= options.high && options.high <= 1e300, "low=", options.low,
          " and high=", options.high, ": must be positive, finite and in order");
  wanted.guess = options.guess.value_or(std::sqrt(options.low) * std::sqrt(options.high));
  require(wanted.guess > 0, "guess=", wanted.guess, ": must be positive");
  wanted.tolerance = options.tolerance.value_or(sized ? wanted.goal / 1000 : 0.01);
  require(wanted.tolerance >= 0, "tolerance=", wanted.tolerance, ": must not be negative");
  wanted.fall_per_octave = sized ? 1 : 4;
  wanted.trials = options.trials;
  require(options.trials > 0, "trials=", options.trials, ": must be positive");

  const rd::Found found = rd::search(wanted, [&](double parameter) {
    const double value = measure(parameter);
    require(!std::isnan(value), "measure gave NaN for ", parameter);
    return value;
  });
  require(found.met, name, wanted.goal, ": cannot be met; the nearest is ", found.value, ", at ",
          sized ? "high=" : "low=", found.parameter);
  return {found.parameter, found.value};
}

}  // namespace ondelet::coding
