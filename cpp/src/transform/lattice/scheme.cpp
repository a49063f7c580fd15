#include "transform/lattice/scheme.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>
#include <utility>

#include "base/check.hpp"
#include "transform/norms.hpp"

namespace ondelet::transform {
namespace {

using Kind = DirectionletOptions::Kind;
using Steps = std::vector<Generators>;

constexpr Index kLongestDirection = 64;
constexpr std::size_t kMaxDirections = 8;
constexpr int kMaxStepsInLevel = 8;
// Keeps the products of coordinates within an Index.
constexpr Index kLongestStep = Index{1} << 24;

Index length(Direction direction) { return std::max(std::abs(direction.x), std::abs(direction.y)); }
Index longest(const Generators& generators) { return std::max(length(generators.along), length(generators.across)); }

std::string written(Direction direction) { return text("(", direction.x, ", ", direction.y, ")"); }

/// The steps of one level, which moves `next` on to the start of the following one. None if one is too long.
Steps steps_of_level(const SchemeOptions& options, Generators& next) {
  Steps steps;
  const std::size_t count = options.directions.size();
  if (options.kind == Kind::cyclic) {
    // Equation 4.6.
    for (std::size_t i = 0; i < count; ++i) {
      if (longest(next) >= kLongestStep) return {};
      steps.push_back(next);
      next = {next.across, Lattice(next.subsampled()).shortest_multiple(options.directions[(i + 2) % count])};
    }
    return steps;
  }
  for (const int times : options.kind == Kind::anisotropic ? options.steps : std::array{1, 1}) {
    for (int i = 0; i < times; ++i) {
      if (longest(next) >= kLongestStep) return {};
      steps.push_back(std::exchange(next, next.subsampled()));
    }
    next = next.swapped();
  }
  return steps;
}

/// Splits `node` by each of the steps in turn, and all its descendants. Returns the new leaves, the low one first.
std::vector<SchemeNode*> split_fully(SchemeNode& node, const Steps& steps) {
  std::vector<SchemeNode*> leaves{&node};
  for (const Generators& step : steps) {
    std::vector<SchemeNode*> below;
    for (SchemeNode* leaf : leaves) {
      leaf->generators = step;
      leaf->children.resize(2, {step.subsampled(), leaf->band, {}});
      leaf->children[0].band.name += 'L';
      leaf->children[1].band.name += 'H';
      leaf->children[1].band.low = false;
      for (SchemeNode& child : leaf->children) below.push_back(&child);
    }
    leaves = std::move(below);
  }
  return leaves;
}

/// Splits `node`, and then its low half again and again. Returns the new leaves.
std::vector<SchemeNode*> split_low_halves(SchemeNode& node, Generators step, int levels) {
  std::vector<SchemeNode*> leaves{&node};
  for (int level = 1; level <= levels; ++level, step = step.subsampled()) {
    leaves[0]->band.level = std::max(leaves[0]->band.level, level);
    const std::vector<SchemeNode*> halves = split_fully(*leaves[0], {step});
    leaves[0] = halves[0];
    leaves.push_back(halves[1]);
  }
  return leaves;
}

/// The inner products of a synthesis function with its shifts along a lattice: norms.hpp's recursion in the plane.
struct Overlap {
  Point shift;
  double value;
};

std::vector<Overlap> filtered(const std::vector<Overlap>& overlaps, const Generators& step,
                              const std::vector<double>& filter_overlaps) {
  constexpr double kNegligible = 1e-12;
  const Index determinant = cross(step.along, step.across);
  const auto reach = static_cast<Index>(filter_overlaps.size() / 2);
  // In the coordinates of the step's lattice, which are symmetric about zero.
  std::vector<Overlap> kept;
  Point extent;
  for (const auto& [shift, value] : overlaps) {
    const Point scaled{cross(shift, step.across), cross(step.along, shift)};
    if (scaled.x % determinant != 0 || scaled.y % determinant != 0) continue;
    kept.push_back({{scaled.x / determinant, scaled.y / determinant}, value});
    extent = {std::max(extent.x, (std::abs(kept.back().shift.x) + reach) / 2),
              std::max(extent.y, std::abs(kept.back().shift.y))};
  }
  Plane<double> sums(2 * extent.y + 1, 2 * extent.x + 1, 0);
  for (const auto& [at, value] : kept) {
    for (Index k = std::abs(at.x + reach) % 2 - reach; k <= reach; k += 2) {
      sums(at.y + extent.y, (at.x + k) / 2 + extent.x) += value * filter_overlaps[k + reach];
    }
  }
  kept.clear();
  const double least = kNegligible * sums(extent.y, extent.x);
  for (Index y = 0; y < sums.rows(); ++y) {
    for (Index x = 0; x < sums.cols(); ++x) {
      if (std::abs(sums(y, x)) < least) continue;
      kept.push_back({2 * (x - extent.x) * step.along + (y - extent.y) * step.across, sums(y, x)});
    }
  }
  return kept;
}

void set_norms(SchemeNode& node, const std::vector<Overlap>& overlaps,
               const std::array<std::vector<double>, 2>& filters) {
  for (const auto& [shift, value] : overlaps) {
    if (length(shift) == 0) node.band.norm = std::sqrt(value);
  }
  for (std::size_t half = 0; half < node.children.size(); ++half) {
    set_norms(node.children[half], filtered(overlaps, node.generators, filters[half]), filters);
  }
}

}  // namespace

void check(Direction direction) {
  const auto fits = [](Index value) { return value >= -kLongestDirection && value <= kLongestDirection; };
  require(fits(direction.x) && fits(direction.y) && length(direction) > 0, "directions: ", written(direction),
          " must not be zero, nor longer than ", kLongestDirection);
}

void check(const SchemeOptions& options) {
  const std::vector<Direction>& directions = options.directions;
  const std::size_t least = options.kind == Kind::unbalanced ? 4 : 2;
  const std::size_t most = options.kind == Kind::cyclic ? kMaxDirections : least;
  require(directions.size() >= least && directions.size() <= most, "directions: there are ", directions.size(),
          ", but this kind takes ", least, most > least ? text(" to ", most) : "");
  for (std::size_t i = 0; i < directions.size(); ++i) {
    check(directions[i]);
    for (std::size_t j = 0; j < i; ++j) {
      require(cross(directions[i], directions[j]) != 0, "directions: ", written(directions[j]), " and ",
              written(directions[i]), " are parallel, but must be linearly independent");
    }
  }
  const auto [first, second] = options.steps;
  require(first >= 0 && second >= 0 && first <= kMaxStepsInLevel - second && first + second > 0, "steps=(", first, ", ",
          second, "): must not be negative, and must add up to between 1 and ", kMaxStepsInLevel);
}

int levels_within(const SchemeOptions& options, Index side) {
  check(options);
  int levels = 0;
  Generators next{options.directions[0], options.directions[1]};
  while (longest(next) < side && !steps_of_level(options, next).empty()) ++levels;
  return levels;
}

SchemeNode make_scheme(const SchemeOptions& options, int levels) {
  check(options);
  Generators next{options.directions[0], options.directions[1]};
  SchemeNode root{next, {"", 0, 1, true}, {}};
  if (options.kind == Kind::fully_separable) {
    for (SchemeNode* strip : split_low_halves(root, next, levels)) {
      if (levels > 0) strip->band.name += ',';
      split_low_halves(*strip, strip->generators.swapped(), levels);
    }
  } else {
    SchemeNode* low = &root;
    for (int level = 1; level <= levels; ++level) {
      low->band = {"", level, 1, true};
      const Steps steps = steps_of_level(options, next);
      require(!steps.empty(), "directions: at level ", level, ", subsampling along them makes too sparse a lattice");
      const std::vector<SchemeNode*> leaves = split_fully(*low, steps);
      low = leaves[0];
      if (options.kind != Kind::unbalanced) continue;
      const Generators extra{Lattice(next).shortest_multiple(options.directions[2]),
                             Lattice(next).shortest_multiple(options.directions[3])};
      for (std::size_t i = 1; i < leaves.size(); ++i) split_fully(*leaves[i], {extra, extra.subsampled().swapped()});
    }
  }
  if (!options.wavelet.is_orthogonal()) {
    const FilterBank& bank = options.wavelet.filters();
    set_norms(root, {{{0, 0}, 1}}, {autocorrelation_of(bank.rec_lo), autocorrelation_of(bank.rec_hi)});
  }
  return root;
}

}  // namespace ondelet::transform
