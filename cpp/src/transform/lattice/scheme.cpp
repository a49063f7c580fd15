#include "transform/lattice/scheme.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <string>
#include <utility>

#include "base/check.hpp"
#include "transform/norms.hpp"

namespace ondelet::transform {
namespace {

using Kind = DirectionletOptions::Kind;
using Steps = std::vector<Generators>;

constexpr Index kMaxDirectionLength = 64;
constexpr std::size_t kMaxDirections = 8;
constexpr int kMaxStepsInLevel = 8;
// Keeps the products of coordinates within an Index.
constexpr Index kMaxStep = Index{1} << 24;

Index length(Direction direction) { return std::max(std::abs(direction.x), std::abs(direction.y)); }
Index longest(const Generators& generators) { return std::max(length(generators.along), length(generators.across)); }

std::string written(Direction direction) { return text("(", direction.x, ", ", direction.y, ")"); }

/// The direction that splits a band of a level, if one does.
std::optional<Direction> direction_of(const SchemeOptions& options, const std::string& band) {
  const std::size_t index = options.bands.empty()
                                ? band.size()
                                : std::find(options.bands.begin(), options.bands.end(), band) - options.bands.begin();
  return index < options.directions.size() ? std::optional(options.directions[index]) : std::nullopt;
}

/// Equation 4.1, for the step that splits `band` on a lattice. It is aligned with the next other direction on the way
/// through the low halves, as in equation 4.6, so that the step along that one needs no sparser lattice.
Generators redirected(const SchemeOptions& options, const std::string& band, const Generators& lattice) {
  std::vector<Direction> coming;
  for (std::string name : {band, std::string()}) {
    for (; const std::optional<Direction> direction = direction_of(options, name); name += 'L') {
      coming.push_back(*direction);
    }
  }
  coming.insert(coming.end(), {{1, 0}, {0, 1}});
  const auto other = std::find_if(coming.begin(), coming.end(), [&](Direction d) { return cross(coming[0], d) != 0; });
  return {Lattice(lattice).shortest_multiple(coming[0]), Lattice(lattice).shortest_multiple(*other)};
}

bool redirects(const SchemeOptions& options) { return options.kind == Kind::cyclic || options.kind == Kind::sequence; }

Generators first_step(const SchemeOptions& options) {
  return redirects(options) ? redirected(options, "", {{1, 0}, {0, 1}})
                            : Generators{options.directions[0], options.directions[1]};
}

/// The steps to one level's low band, which moves `next` on to the start of the following level. None if one is too
/// long.
Steps steps_of_level(const SchemeOptions& options, Generators& next) {
  Steps steps;
  if (redirects(options)) {
    for (std::string band; direction_of(options, band);) {
      if (longest(next) >= kMaxStep) return {};
      steps.push_back(next);
      next = redirected(options, band += 'L', next.subsampled());
    }
    return steps;
  }
  for (const int times : options.kind == Kind::anisotropic ? options.steps : std::array{1, 1}) {
    for (int i = 0; i < times; ++i) {
      if (longest(next) >= kMaxStep) return {};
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

void require_dense(bool condition, int level) {
  require(condition, "directions: at level ", level, ", subsampling along them makes too sparse a lattice");
}

/// Splits `node` and its descendants, each along its own direction.
void split_named_bands(SchemeNode& node, const SchemeOptions& options) {
  if (!direction_of(options, node.band.name)) return;
  const Generators step = redirected(options, node.band.name, node.generators);
  require_dense(longest(step) < kMaxStep, node.band.level);
  for (SchemeNode* half : split_fully(node, {step})) split_named_bands(*half, options);
}

void check_sequence(const SchemeOptions& options) {
  const std::vector<std::string>& bands = options.bands;
  const std::size_t count = options.directions.size();
  require(count >= 1 && (!bands.empty() || count <= kMaxDirections), "directions: there are ", count,
          ", but this kind takes 1 to ", kMaxDirections);
  require(bands.empty() || bands.size() == count, "bands: there are ", bands.size(), " for ", count, " directions");
  for (const Direction direction : options.directions) check(direction);
  for (const std::string& band : bands) {
    require(band.find_first_not_of("LH") == std::string::npos && band.size() < kMaxDirections, "directions: '", band,
            "' must be the name of a band, with fewer than ", kMaxDirections, " of the letters L and H");
    require(std::count(bands.begin(), bands.end(), band) == 1, "directions: the band '", band, "' is split twice");
    const std::string parent = band.substr(0, band.size() - 1);
    require(direction_of(options, parent).has_value(), "directions: there is no band '", band, "' unless '", parent,
            "' is split");
  }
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
struct Correlation {
  Point shift;
  double value;
};

std::vector<Correlation> filtered(const std::vector<Correlation>& correlations, const Generators& step,
                                  const std::vector<double>& filter_lags) {
  constexpr double kNegligible = 1e-12;
  const Index determinant = cross(step.along, step.across);
  const auto reach = static_cast<Index>(filter_lags.size() / 2);
  // In the coordinates of the step's lattice, which are symmetric about zero.
  std::vector<Correlation> kept;
  Point extent;
  for (const auto& [shift, value] : correlations) {
    const Point scaled{cross(shift, step.across), cross(step.along, shift)};
    if (scaled.x % determinant != 0 || scaled.y % determinant != 0) continue;
    kept.push_back({{scaled.x / determinant, scaled.y / determinant}, value});
    extent = {std::max(extent.x, (std::abs(kept.back().shift.x) + reach) / 2),
              std::max(extent.y, std::abs(kept.back().shift.y))};
  }
  Plane<double> sums(2 * extent.y + 1, 2 * extent.x + 1, 0);
  for (const auto& [at, value] : kept) {
    for (Index k = std::abs(at.x + reach) % 2 - reach; k <= reach; k += 2) {
      sums(at.y + extent.y, (at.x + k) / 2 + extent.x) += value * filter_lags[k + reach];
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

void set_norms(SchemeNode& node, const std::vector<Correlation>& correlations,
               const std::array<std::vector<double>, 2>& filters) {
  for (const auto& [shift, value] : correlations) {
    if (length(shift) == 0) node.band.norm = std::sqrt(value);
  }
  for (std::size_t half = 0; half < node.children.size(); ++half) {
    set_norms(node.children[half], filtered(correlations, node.generators, filters[half]), filters);
  }
}

}  // namespace

void check(Direction direction) {
  const auto fits = [](Index value) { return value >= -kMaxDirectionLength && value <= kMaxDirectionLength; };
  require(fits(direction.x) && fits(direction.y) && length(direction) > 0, "directions: ", written(direction),
          " must not be zero, nor longer than ", kMaxDirectionLength);
}

void check(const SchemeOptions& options) {
  if (options.kind == Kind::sequence) {
    check_sequence(options);
    return;
  }
  const std::vector<Direction>& directions = options.directions;
  const std::size_t least = options.kind == Kind::unbalanced || options.kind == Kind::unbalanced_details ? 4 : 2;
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
  Generators next = first_step(options);
  while (longest(next) < side && !steps_of_level(options, next).empty()) ++levels;
  return levels;
}

SchemeNode make_scheme(const SchemeOptions& options, int levels) {
  check(options);
  Generators next = first_step(options);
  SchemeNode root{next, {"", 0, 1, true}, {}};
  if (options.kind == Kind::fully_separable) {
    for (SchemeNode* strip : split_low_halves(root, next, levels)) {
      if (levels > 0) strip->band.name += ',';
      split_low_halves(*strip, strip->generators.swapped(), levels);
    }
  } else {
    const auto split_further = [&](SchemeNode* band) {
      const Generators extra{Lattice(next).shortest_multiple(options.directions[2]),
                             Lattice(next).shortest_multiple(options.directions[3])};
      split_fully(*band, {extra, extra.subsampled().swapped()});
    };
    SchemeNode* low = &root;
    for (int level = 1; level <= levels; ++level) {
      low->band = {"", level, 1, true};
      if (redirects(options)) {
        split_named_bands(*low, options);
      } else {
        const Steps steps = steps_of_level(options, next);
        require_dense(!steps.empty(), level);
        const std::vector<SchemeNode*> leaves = split_fully(*low, steps);
        if (options.kind == Kind::unbalanced_details) std::for_each(leaves.begin() + 1, leaves.end(), split_further);
      }
      while (!low->children.empty()) low = low->children.data();
    }
    if (options.kind == Kind::unbalanced && levels > 0) split_further(low);  // Section 4.2.2 and figure 4.3.
  }
  if (!options.wavelet.is_orthogonal()) {
    const FilterBank& bank = options.wavelet.filters();
    set_norms(root, {{{0, 0}, 1}}, {autocorrelation_of(bank.rec_lo), autocorrelation_of(bank.rec_hi)});
  }
  return root;
}

}  // namespace ondelet::transform
