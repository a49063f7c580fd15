#include "rd/trellis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "base/assert.hpp"
#include "base/portable_math.hpp"

namespace ondelet::rd {
namespace {

/// Ungerboeck's parity-check polynomials h0 and h1, each shifted down by one bit. In octal they are (5, 2), (13, 4),
/// (23, 4) and (45, 10).
constexpr int feedback_of(int states) { return states == 4 ? 2 : states == 8 ? 5 : states == 16 ? 9 : 18; }
constexpr int input_of(int states) { return states == 4 ? 1 : states == 32 ? 4 : 2; }

constexpr int next_state(int states, int state, int parity) {
  return state >> 1 ^ (state & 1) * feedback_of(states) ^ parity * input_of(states);
}

/// Undoes `next_state`. Only the feedback sets a state's top bit, so that bit tells whether the state before was odd.
constexpr int previous_state(int states, int state, int parity) {
  const int odd = state >= states / 2 ? 1 : 0;
  return (state ^ odd * feedback_of(states) ^ parity * input_of(states)) << 1 | odd;
}

/// In half steps.
constexpr std::int64_t reconstruction(std::int64_t magnitude, int state) {
  return std::max<std::int64_t>(2 * magnitude - (state & 1), 0);
}

/// λ times the bits of each magnitude, its sign included. All from the last on cost the same.
class MagnitudeCosts {
 public:
  MagnitudeCosts() = default;

  MagnitudeCosts(const std::vector<std::int32_t>& indices, double lambda) {
    std::array<double, kListed> counts{};
    for (const std::int32_t index : indices) ++counts[std::min(std::abs(index), kListed - 1)];
    // Half a count keeps a magnitude that has not been used within reach.
    for (int i = 0; i < kListed; ++i) {
      costs_[i] = lambda * (portable_log2(static_cast<double>(indices.size() + 1) / (counts[i] + 0.5)) + (i > 0));
    }
    // The last count is of many magnitudes, none of them likelier than the one before.
    costs_[kListed - 1] = std::max(costs_[kListed - 1], costs_[kListed - 2]);
  }

  double operator()(std::int32_t magnitude) const { return costs_[std::min(magnitude, kListed - 1)]; }

 private:
  static constexpr int kListed = 256;

  std::array<double, kListed> costs_{};
};

struct Branch {
  std::int32_t magnitude;
  double cost;
};

/// The cheapest magnitude of one parity, for `size` in half steps: one of the two on either side of it, or zero.
Branch best_branch(double size, int state, int parity, const MagnitudeCosts& costs) {
  const auto below = static_cast<std::int32_t>((static_cast<std::int64_t>(size) + (state & 1)) >> 1);
  const std::int32_t magnitude = below + ((below ^ parity) & 1);
  const double error = size - static_cast<double>(reconstruction(magnitude, state));
  const double cost = error * error + costs(magnitude);
  const double zero_cost = size * size + costs(0);
  return parity == 0 && zero_cost < cost ? Branch{0, zero_cost} : Branch{magnitude, cost};
}

}  // namespace

// With J_n(s) the least cost of the first n values over the paths that end in state s,
//
//     J_{n+1}(s) = min over the parities p of  J_n(s') + cost of the best index of parity p in s',
//
// where s' = previous_state(s, p). Bit s of paths[n] keeps the p that won, and the path is traced back from the
// cheapest last state.
template <int kStates>
class TrellisQuantizer::Viterbi {
 public:
  static void run(const std::vector<double>& values, double per_half_step, const MagnitudeCosts& costs,
                  std::vector<std::int32_t>& indices, const TaskContext& context) {
    std::vector<std::uint32_t> paths(values.size());
    std::array<double, kStates> least;
    least.fill(std::numeric_limits<double>::infinity());
    least[0] = 0;
    for (std::size_t n = 0; n < values.size(); ++n) {
      if (n % 65536 == 0) context.report(static_cast<double>(n) / static_cast<double>(values.size()));
      paths[n] = advance(std::abs(values[n]) * per_half_step, costs, least);
    }
    auto state = static_cast<int>(std::min_element(least.begin(), least.end()) - least.begin());
    for (std::size_t n = values.size(); n-- > 0;) {
      const auto parity = static_cast<int>(paths[n] >> state & 1);
      state = previous_state(kStates, state, parity);
      const std::int32_t magnitude = best_branch(std::abs(values[n]) * per_half_step, state, parity, costs).magnitude;
      indices[n] = values[n] < 0 ? -magnitude : magnitude;
    }
    ONDELET_ASSERT(state == 0);
  }

 private:
  static std::uint32_t advance(double size, const MagnitudeCosts& costs, std::array<double, kStates>& least) {
    double branches[2][2];
    for (int odd = 0; odd < 2; ++odd) {
      for (int parity = 0; parity < 2; ++parity) branches[odd][parity] = best_branch(size, odd, parity, costs).cost;
    }
    const std::array<double, kStates> before = least;
    std::uint32_t path = 0;
#pragma GCC unroll 32
    for (int state = 0; state < kStates; ++state) {
      const int even = previous_state(kStates, state, 0);
      const double by_even = before[even] + branches[even & 1][0];
      const double by_odd = before[previous_state(kStates, state, 1)] + branches[even & 1][1];
      path |= static_cast<std::uint32_t>(by_odd < by_even) << state;
      least[state] = std::min(by_even, by_odd);
    }
    return path;
  }
};

TrellisQuantizer::TrellisQuantizer(int states, double step) : states_(states), half_step_(step / 2) {
  ONDELET_ASSERT(exists(states));
}

std::vector<std::int32_t> TrellisQuantizer::quantize(const std::vector<double>& values, double lambda,
                                                     const TaskContext& context) const {
  const auto run = states_ == 4    ? Viterbi<4>::run
                   : states_ == 8  ? Viterbi<8>::run
                   : states_ == 16 ? Viterbi<16>::run
                                   : Viterbi<32>::run;
  // Each pass takes its rates from the indices of the one before, as in Lloyd's algorithm. The first knows none.
  const int passes = lambda > 0 ? 4 : 1;
  // In squared half steps. No error reaches 2^62 of them, so a larger multiplier would change nothing.
  const double scaled = std::min(lambda / half_step_ / half_step_, 0x1p80);
  std::vector<std::int32_t> indices(values.size());
  for (int pass = 0; pass < passes; ++pass) {
    const MagnitudeCosts costs = pass == 0 ? MagnitudeCosts() : MagnitudeCosts(indices, scaled);
    run(values, 1 / half_step_, costs, indices, context.part(1.0 * pass / passes, (pass + 1.0) / passes));
  }
  return indices;
}

double TrellisQuantizer::dequantize(std::int32_t index, int& state) const {
  const double size = static_cast<double>(reconstruction(std::abs(index), state)) * half_step_;
  state = next_state(states_, state, index & 1);
  return std::copysign(size, index);
}

}  // namespace ondelet::rd
