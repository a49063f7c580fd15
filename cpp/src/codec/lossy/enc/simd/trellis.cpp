// The Viterbi search of trellis-coded quantisation, with one column of the band in each lane.
//
// A column's path is a sequence of indices k, and costs the sum of J = (target - value)^2 + lambda * bits(k). Its state
// chooses the quantiser, q = state & 1, and the parity of k the next state: see `Trellis`. So all that a state can do
// is to take its quantiser's best even or best odd index, and a sample has four branch costs, B[q][parity], however
// many states there are. Each state s is reached from two, s0 by an even index and s1 by an odd one, which share q:
//
//     C'[s] = min(C[s0] + B[q][0], C[s1] + B[q][1])
//
// `advance` does that for one diagonal and keeps one bit for each state, which says that the odd branch won. `trace`
// walks back from the cheapest last state, and finds each index again from its target and that parity.

#include "codec/lossy/enc/simd/trellis.hpp"

#include "codec/lossy/simd/strips.hpp"

namespace ondelet::kernels {
namespace {

constexpr float kForbidden = 1e30F;
/// How far the error of the best path so far is believed, since another may yet win.
constexpr float kTrust = 0.7F;

/// The state that an index of this parity leaves to reach `state`. Only the feedback sets a state's top bit, so that
/// bit is the old state's lowest; undoing the two exclusive ors gives its others.
template <class Int>
constexpr Int state_before(Trellis trellis, Int state, Int parity) {
  const Int odd = state >> (__builtin_ctz(trellis.states) - 1);
  return (state ^ (-odd & trellis.feedback) ^ (-parity & trellis.input)) << 1 | odd;
}

struct Bits {
  Floats no;
  Floats yes;
};

/// The cost of a decision either way. (1 - x / 15.5)^8 is within 0.02 of log2(1 + 2^-x).
inline Bits bits_of(Ints byte) {
  const Floats logit = to_floats((byte & 255) - 128) * 0.125F;
  Floats likelier = max(1 - magnitude(logit) * (1 / 15.5F), Floats{});
  for (int i = 0; i < 3; ++i) likelier *= likelier;
  const Floats no = likelier + max(logit, Floats{});
  return {no, no - logit};
}

inline Floats size_of(Floats target) { return min(magnitude(target), splat(kLargestTarget)); }

/// The index whose value is next below `size`.
inline Ints index_below(Floats size, Ints quantizer) { return (truncated(size) + quantizer) >> 1; }

/// One quantiser's best even and odd index.
struct Branches {
  Floats cost[2];
  Ints value[2];
};

// The bits of an index are those of its binarisation in value_coder.cpp. `fromN` is what all magnitudes of N and more
// have in common:
//
//     |k|   0           1                  2                  3                  4 + n
//     bits  nonzero.no  from1 + over1.no   from2 + over2.no   from3 + over3.no   from4 + n * larger.yes
//
// The candidates are the indices on either side of the target, one of each parity, and 0, which competes as an even
// one.
[[gnu::always_inline]] inline Branches branches_of(Floats target, int quantizer, const Rates& rates, int entry) {
  const auto first_logits = bit_cast<Ints>(load(rates.logits + 2 * quantizer * rates.stride + entry));
  const auto second_logits = bit_cast<Ints>(load(rates.logits + (2 * quantizer + 1) * rates.stride + entry));
  const Ints negative = target < 0;
  const Bits nonzero = bits_of(first_logits);
  const Bits sign = bits_of(first_logits >> 8);
  const Bits over1 = bits_of(negative ? first_logits >> 24 : first_logits >> 16);
  const Bits over2 = bits_of(negative ? second_logits >> 8 : second_logits);
  const Bits over3 = bits_of(second_logits >> 16);
  const Bits larger = bits_of(second_logits >> 24);
  const Floats from1 = nonzero.yes + (negative ? sign.yes : sign.no);
  const Floats from2 = from1 + over1.yes;
  const Floats from3 = from2 + over2.yes;
  const Floats from4 = from3 + over3.yes + larger.no;

  const Floats size = size_of(target);
  const Ints below = index_below(size, splat(quantizer));
  // Only the difference between the two candidates matters, and large costs would drown it.
  const Ints lightened = max(below - 1024, Ints{}) + 4;
  Branches branches;
  for (int parity = 0; parity < 2; ++parity) {
    const Ints index = below + ((below ^ parity) & 1);
    Floats bits = from4 + to_floats(index - lightened) * larger.yes;
    if (parity == 1) bits = index == 1 ? from1 + over1.no : index == 3 ? from3 + over3.no : bits;
    if (parity == 0) bits = index == 0 ? splat(kForbidden) : index == 2 ? from2 + over2.no : bits;
    branches.value[parity] = value_of(index, splat(quantizer));
    const Floats error = size - to_floats(branches.value[parity]);
    branches.cost[parity] = error * error + rates.lambda * bits;
  }
  const Floats zero_cost = size * size + rates.lambda * nonzero.no;
  branches.value[0] = zero_cost < branches.cost[0] ? Ints{} : branches.value[0];
  branches.cost[0] = min(zero_cost, branches.cost[0]);
  return branches;
}

/// The coefficient, moved by its neighbours' errors as far as their synthesis functions overlap its own.
inline Floats target_at(const TrellisMaps& maps, std::ptrdiff_t place, Ints in_band) {
  const auto both = [&](std::ptrdiff_t apart) {
    return load(maps.errors + place - apart) + load(maps.errors + place + apart);
  };
  const std::ptrdiff_t across = 2 * maps.stride + 1;
  const Floats overlap = (maps.overlaps_across[0] * both(across) + maps.overlaps_across[1] * both(2 * across)) +
                         (maps.overlaps_down[0] * both(maps.stride) + maps.overlaps_down[1] * both(2 * maps.stride));
  return in_band ? load(maps.originals + place) + overlap : Floats{};
}

inline void note_error(const TrellisMaps& maps, std::ptrdiff_t place, Ints value, float trust) {
  const Floats expected = load(maps.errors + place);
  store(maps.errors + place, expected + trust * (load(maps.originals + place) - to_floats(value) - expected));
}

/// Without a trellis, each sample takes its cheaper branch at once.
void choose(const Diagonal& diagonal, const TrellisMaps& given_maps, const Rates& given_rates, TrellisStrip* /*strips*/,
            std::int32_t* values) {
  const Diagonal walk = diagonal;
  const TrellisMaps maps = given_maps;
  const Rates rates = given_rates;
  for_each_vector(walk, [&](int column, int entry) {
    const Floats target = target_at(maps, walk.offset + column, inside(column, walk.first, walk.end));
    const Branches branches = branches_of(target, 0, rates, entry);
    const Ints size = branches.cost[1] < branches.cost[0] ? branches.value[1] : branches.value[0];
    const Ints value = target < 0 ? -size : size & (target > 0);
    store(values + entry, value);
    note_error(maps, walk.offset + column, value, 1);
  });
}

template <int kind>
void advance(const Diagonal& diagonal, const TrellisMaps& given_maps, const Rates& given_rates, TrellisStrip* strips,
             std::int32_t* likely) {
  constexpr Trellis kTrellis = kTrellises[kind];
  static_assert(kTrellis.states <= kMaxStates && kMaxStates <= 32, "a path has one bit of a word for each state");
  static_assert(kTrellis.feedback >= kTrellis.states / 2 && kTrellis.input < kTrellis.states / 2, "see state_before");
  const Diagonal walk = diagonal;
  const TrellisMaps maps = given_maps;
  const Rates rates = given_rates;
  for_each_vector(walk, [&](int column, int entry) {
    TrellisStrip& strip = strips[column / kStrip];
    const int lane = column % kStrip;
    const Ints in_band = inside(column, walk.first, walk.end);
    const Floats target = target_at(maps, walk.offset + column, in_band);
    store(maps.targets + walk.offset + column, target);

    // 1. The four branches, and the cheapest way on from any state. Outside the band only a free 0 is allowed.
    Branches branches[2];
    Floats costs[kTrellis.states];
    Ints zeros = {};
    Floats best = splat(2 * kForbidden);
    Ints best_value = {};
#pragma GCC unroll 2
    for (int q = 0; q < 2; ++q) {
      branches[q] = branches_of(target, q, rates, entry);
      branches[q].cost[0] = in_band ? branches[q].cost[0] : Floats{};
      branches[q].cost[1] = in_band ? branches[q].cost[1] : splat(kForbidden);
      zeros |= ((branches[q].value[0] & in_band) == 0) & (1 << q);
      Floats cheapest = splat(kForbidden);
#pragma GCC unroll 16
      for (int state = q; state < kTrellis.states; state += 2) {
        costs[state] = load(strip.costs[state] + lane);
        cheapest = min(cheapest, costs[state]);
      }
      for (int parity = 0; parity < 2; ++parity) {
        const Floats total = cheapest + branches[q].cost[parity];
        best_value = total < best ? branches[q].value[parity] : best_value;
        best = min(total, best);
      }
    }
    // 2. Add, compare and select. Taking `best` away keeps the costs near 0, where floats are finest.
    Ints path = {};
#pragma GCC unroll 32
    for (int state = 0; state < kTrellis.states; ++state) {
      const int even = state_before(kTrellis, state, 0);
      const Floats by_even = costs[even] + branches[even & 1].cost[0];
      const Floats by_odd = costs[state_before(kTrellis, state, 1)] + branches[even & 1].cost[1];
      path |= (by_odd < by_even) & static_cast<std::int32_t>(1U << state);
      store(strip.costs[state] + lane, min(by_odd, by_even) - best);
    }
    // 3. What `trace` will need, and the best path's value, which stands in for the final one in later contexts.
    const Floats size = size_of(target);
    store(strip.excess + lane, load(strip.excess + lane) + (best - size * size));
    store(maps.paths + walk.offset + column, path);
    store_bytes(maps.zeros + walk.offset + column, zeros);
    best_value = (target < 0 ? -best_value : best_value) & in_band;
    store(likely + entry, best_value);
    note_error(maps, walk.offset + column, best_value, kTrust);
  });
}

void trace(const Diagonal& diagonal, const TrellisMaps& given, Trellis trellis, std::int32_t* states) {
  ONDELET_ASSERT(trellis.states > 1 && trellis.states <= kMaxStates);
  const std::ptrdiff_t offset = diagonal.offset;
  const TrellisMaps maps = given;
  for_each_vector(diagonal, [&](int column, int /*entry*/) {
    const Floats target = load(maps.targets + offset + column);
    const Ints state = load(states + column);
    const Ints parity = (load(maps.paths + offset + column) >> state) & 1;
    const Ints before = state_before(trellis, state, parity);
    const Ints quantizer = before & 1;
    const Ints below = index_below(size_of(target), quantizer);
    const Ints is_zero = ((load_raw_bytes(maps.zeros + offset + column) >> quantizer) & ~parity & 1) == 1;
    const Ints value = value_of(below + ((below ^ parity) & 1), quantizer) & ~is_zero;
    store(maps.paths + offset + column, target < 0 ? -value : value);
    note_error(maps, offset + column, target < 0 ? -value : value, 1);
    store(states + column, before);
  });
}

float peak(const float* band, std::ptrdiff_t stride, int rows, int columns) {
  // The bits of magnitudes sort as they do, and whatever the padding holds cannot slow integers down.
  Ints peaks[kStrip / kWordLanes] = {};
  for (int y = 0; y < rows; ++y) {
    for (int i = 0; i < kStrip / kWordLanes; ++i) {
      peaks[i] = max(peaks[i], bit_cast<Ints>(magnitude(load(band + y * stride + i * kWordLanes))));
    }
  }
  std::int32_t most = 0;
  for (int x = 0; x < columns; ++x) most = max(most, peaks[x / kWordLanes][x % kWordLanes]);
  return bit_cast<float>(most);
}

float surplus(const float* targets, std::ptrdiff_t stride, int diagonals, float floor) {
  // Whole numbers add up alike in any order.
  constexpr float kUnits = 256;
  Ints sums = {};
  for (int i = 0; i < diagonals; ++i) {
    for (int lane = 0; lane < kStrip; lane += kWordLanes) {
      const Floats size = min(magnitude(load(targets + i * stride + lane)), splat(64.0F));
      sums += truncated(max(size * size - floor, Floats{}) * kUnits);
    }
  }
  int sum = 0;
  for (int lane = 0; lane < kWordLanes; ++lane) sum += sums[lane];
  return static_cast<float>(sum) / kUnits;
}

void divide(float* targets, const float* scales, std::ptrdiff_t stride, int diagonals) {
  for (std::ptrdiff_t place = 0; place < diagonals * stride; place += stride) {
    for (int lane = 0; lane < kStrip; lane += kWordLanes) {
      store(targets + place + lane, load(targets + place + lane) / max(load(scales + place + lane), splat(1.0F)));
    }
  }
}

}  // namespace

template <>
const QuantizerKernels& compiled<QuantizerKernels, kTarget>() {
  static constexpr QuantizerKernels kKernels{{choose, advance<1>, advance<2>}, trace, peak, surplus, divide};
  return kKernels;
}

}  // namespace ondelet::kernels
