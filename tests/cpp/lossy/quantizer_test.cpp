#include <catch2/catch.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "codec/lossy/enc/simd/trellis.hpp"
#include "codec/lossy/simd/trellis_states.hpp"
#include "cpu_levels.hpp"

namespace ondelet::kernels {
namespace {

using namespace codec::lossy;

using Logits = std::array<std::uint8_t, 16>;

int next_state(const Trellis& trellis, int state, int index) {
  return state >> 1 ^ (state % 2 * trellis.feedback) ^ (std::abs(index) % 2 * trellis.input);
}

int value_of(int index, int state) { return 2 * index - state % 2 * ((index > 0) - (index < 0)); }

double bits_of(const Logits& logits, int state, int index) {
  const auto cost = [&](int decision, bool yes) {
    return std::log2(1 + std::exp2((logits[state % 2 * 8 + decision] - 128) / (yes ? -8.0 : 8.0)));
  };
  const int size = std::abs(index);
  double bits = cost(kNonzero, size > 0);
  if (size > 0) bits += cost(kNegative, index < 0) + cost(kOver1 + (index < 0), size > 1);
  if (size > 1) bits += cost(kOver2 + (index < 0), size > 2);
  if (size > 2) bits += cost(kOver3, size > 3);
  if (size > 3) bits += (size - 4) * cost(kLarger, true) + cost(kLarger, false);
  return bits;
}

/// One strip of targets, all with the same logits.
struct Problem {
  int kind = 0;
  float lambda = 0;
  Logits logits{};
  std::vector<float> targets;

  int steps() const { return static_cast<int>(targets.size()) / kStrip; }
  double cost(int place, int state, int index) const {
    return std::pow(targets[place] - value_of(index, state), 2) + lambda * bits_of(logits, state, index);
  }

  std::vector<std::int32_t> solve(const QuantizerKernels& kernels) const {
    std::vector<Group> groups(4 * kStrip);
    for (int i = 0; i < 16 * kStrip; ++i) groups[i / 4] |= Group{logits[i / 4 / kStrip * 4 + i % 4]} << (8 * (i % 4));
    std::vector<std::int32_t> values(targets.size());
    std::vector<std::int8_t> zeros(targets.size());
    std::vector<float> errors(targets.size() + 4 * kStrip);
    std::vector<float> moved(targets.size());
    // With no overlaps, the columns do not affect each other.
    const TrellisMaps maps{0, {}, {}, targets.data(), &errors[2 * kStrip], moved.data(), values.data(), zeros.data()};
    TrellisStrip strip{};
    for (int state = 1; state < kMaxStates; ++state) std::fill_n(strip.costs[state], kStrip, 1e30F);
    std::int32_t list[kStrip];
    const int first = 0;
    const auto diagonal = [&](int step) { return Diagonal{step * kStrip, 0, kStrip, &first, 1}; };
    for (int step = 0; step < steps(); ++step) {
      std::int32_t* likely = kind == 0 ? &values[step * kStrip] : list;
      kernels.advance[kind](diagonal(step), maps, {groups.data(), kStrip, lambda}, &strip, likely);
    }
    if (kind == 0) return values;
    for (int lane = 0; lane < kStrip; ++lane) {
      list[lane] = 0;
      while (strip.costs[list[lane]][lane] > 0) ++list[lane];
    }
    for (int step = steps() - 1; step >= 0; --step) kernels.trace(diagonal(step), maps, kTrellises[kind], list);
    return values;
  }

  /// Infinite if the values are no path of the trellis.
  double cost_of(const std::vector<std::int32_t>& values, int lane) const {
    double total = 0;
    for (int place = lane, state = 0; place < steps() * kStrip; place += kStrip) {
      const int index = (values[place] + (values[place] < 0 ? -1 : 1)) / 2;
      if (value_of(index, state) != values[place]) return std::numeric_limits<double>::infinity();
      total += cost(place, state, index);
      state = next_state(kTrellises[kind], state, index);
    }
    return total;
  }

  /// By trying each zero and each value of the target's sign within two steps.
  double least_cost(int place, int state) const {
    if (place >= steps() * kStrip) return 0;
    double least = std::numeric_limits<double>::infinity();
    for (int index = -8; index <= 8; ++index) {
      if (index != 0 && (index * targets[place] < 0 || std::abs(targets[place] - value_of(index, state)) > 2)) continue;
      least = std::min(
          least, cost(place, state, index) + least_cost(place + kStrip, next_state(kTrellises[kind], state, index)));
    }
    return least;
  }
};

Problem random_problem(int kind, float lambda, int steps, float range, std::mt19937& random) {
  Problem problem{kind, lambda, {}, std::vector<float>(steps * kStrip)};
  for (std::uint8_t& byte : problem.logits) byte = 104 + random() % 48;
  for (float& target : problem.targets) target = std::uniform_real_distribution<float>(-range, range)(random);
  return problem;
}

TEST_CASE("the trellis finds the path that brute force finds") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 12; ++trial) {
    const Problem problem = random_problem(trial % 3, 0.3F, 7, trial < 6 ? 3 : 11, random);
    const auto values = problem.solve(at_level<QuantizerKernels>(CpuLevel::baseline));
    // The kernel's logarithms are good to 0.02 bit.
    for (int lane = 0; lane < kStrip; ++lane) CHECK(problem.cost_of(values, lane) < problem.least_cost(lane, 0) + 0.05);
    for (const CpuLevel level : testing::cpu_levels())
      CHECK(problem.solve(at_level<QuantizerKernels>(level)) == values);
  }
}

TEST_CASE("on uniform noise the trellis has the granular gain known for its number of states") {
  // In dB, over a scalar quantiser of the same rate.
  constexpr double kGains[] = {0, 1.09, 1.22};
  std::mt19937 random(2);
  for (int kind = 0; kind < 3; ++kind) {
    const Problem problem = random_problem(kind, 0, 8000, 4000, random);
    const auto values = problem.solve(active<QuantizerKernels>());
    double error = 0;
    for (int lane = 0; lane < kStrip; ++lane) error += problem.cost_of(values, lane);
    CHECK(10 * std::log10(static_cast<double>(values.size()) / 3 / error) == Approx(kGains[kind]).margin(0.06));
  }
}

TEST_CASE("a strip's peak leaves its padding out") {
  std::vector<float> band(3 * 2 * kStrip, 1);
  band[2 * kStrip + 9] = -7;
  band[4 * kStrip + 10] = std::numeric_limits<float>::quiet_NaN();
  for (const CpuLevel level : testing::cpu_levels()) {
    CHECK(at_level<QuantizerKernels>(level).peak(band.data(), 2 * kStrip, 3, 10) == 7);
    CHECK(at_level<QuantizerKernels>(level).peak(band.data(), 2 * kStrip, 3, 9) == 1);
  }
}

TEST_CASE("following indices gives their values and states, inside the band alone") {
  std::mt19937 random(4);
  const Trellis trellis = kTrellises[2];
  const int strip = 0;
  const Diagonal diagonal{0, 2, 13, &strip, 1};
  std::vector<std::int32_t> doubled(kStrip);
  std::vector<std::int32_t> states(kStrip);
  for (std::int32_t& state : states) state = static_cast<int>(random() % trellis.states);
  std::vector<std::int32_t> values(kStrip);
  std::vector<std::int32_t> next = states;
  for (int x = diagonal.first; x < diagonal.end; ++x) {
    const int index = x - 7;
    doubled[x] = 2 * index;
    values[x] = value_of(index, states[x]);
    next[x] = next_state(trellis, states[x], index);
  }
  for (const CpuLevel level : testing::cpu_levels()) {
    for (std::vector<std::int32_t> list : {doubled, values}) {
      std::vector<std::int32_t> moved = states;
      at_level<TrellisStateKernels>(level).follow(diagonal, trellis, list.data(), moved.data());
      CHECK(list == values);
      CHECK(moved == next);
    }
  }
}

TEST_CASE("a block's surplus is the sum of its squares above the floor") {
  std::mt19937 random(3);
  const Problem problem = random_problem(0, 0, 16, 3, random);
  double expected = 0;
  for (const float target : problem.targets) expected += std::max(target * target - 2, 0.0F);
  for (const CpuLevel level : testing::cpu_levels()) {
    CHECK(at_level<QuantizerKernels>(level).surplus(problem.targets.data(), kStrip, 16, 2) ==
          Approx(expected).margin(0.5));
  }
}

}  // namespace
}  // namespace ondelet::kernels
