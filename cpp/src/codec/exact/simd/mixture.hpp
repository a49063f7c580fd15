#pragma once

// A mixture of bell curves over bins of values. Its cumulative count is built only of steps that keep order even when
// rounded, so every bin has an interval of its own, and a decoder may search for it in any way.

#include "codec/exact/simd/lanes.hpp"

namespace ondelet::codec::exact::predictor {

/// No curve is narrower than this, in inverse steps of the value: a narrower one would gain nothing.
constexpr float kSharpest = 48;
/// Added to each likelihood. A value that is less likely than this teaches the network to widen its curves.
constexpr float kUnlikely = 0x1p-22F;

/// The logistic function with a polynomial for its exponential, which gives it heavier tails: e^|x| is taken as root^4,
/// where root = 1 + u + u^2 / 2 begins the series of e^u for u = |x| / 4. `tail` is 1 / (1 + root^4).
struct Sigmoid {
  Float size;
  Float root;
  Float tail;
  Float value;
};

static inline Sigmoid sigmoid(Float x) {
  const Float size = at_most(size_of(x), 1024);
  const Float root = 1 + size * (0.25F + size * 0.03125F);
  const Float square = root * root;
  const Float tail = 1 / (1 + square * square);
  return {size, root, tail, x < 0 ? tail : 1 - tail};
}

/// d value / dx = tail (1 - tail) * 4 root' / root.
static inline Float slope_of(const Sigmoid& curve) {
  return curve.tail * (1 - curve.tail) * (1 + curve.size * 0.25F) / curve.root;
}

/// What is left once each bin has one count, less a margin for shares that sum to a little over 1.
constexpr float kSharedCounts = (1 << kTotalBits) - 2 * kFarthestBin - 64;

/// Where the interval of `bin` starts, given the mixture's share below it.
static inline Int count_below(Float share, Int bin, Int first_bin, Int last_bin) {
  const Int count = truncated(share * kSharedCounts) + (bin + kFarthestBin);
  return bin > last_bin ? splat(1 << kTotalBits) : count & (bin > first_bin);
}

/// Turns the network's outputs into a mixture about `prediction`, which counts from `west`. With n components and
/// the local size of errors s, component k has
///
///     the mean       prediction + s * output[k]
///     the sharpness  2^output[n + k] / s
///     the share      2^output[2n + k - 1], or 1 for the first, over the sum of those
///
/// and the share of the mixture below x is the sum of share * sigmoid((x - mean) * sharpness).
template <int components>
static inline void set_mixture(PredictorState& state, int first, Unsigned west, Float prediction) {
  Mixture& mixture = state.mixture;
  const Float scale = get(state.scale, first);
  const Float inverse_scale = 1 / scale;
  Float shares[components];
  Float means[components];
  Float spreads[components];
  Float total = shares[0] = splat(1.0F);
  for (int k = 1; k < components; ++k) {
    total += shares[k] = rough_exp2(limited(get(state.outputs[2 * components + k - 1], first), -20, 20));
  }
  const Float inverse_total = 1 / total;
  Float mean{};
  Float sharpness{};
  for (int k = 0; k < components; ++k) {
    shares[k] *= inverse_total;
    means[k] = prediction + scale * limited(get(state.outputs[k], first), -64, 64);
    spreads[k] =
        at_most(rough_exp2(limited(get(state.outputs[components + k], first), -20, 20)) * inverse_scale, kSharpest);
    mean += shares[k] * means[k];
    sharpness += shares[k] * spreads[k];
  }
  mean = limited(mean, -0x1p30F, 0x1p30F);

  // Bins widen with the curves, so that eight to sixteen of them make a unit of the sigmoid. A float's bits from 23 up
  // are its exponent e plus 127, so shift = -4 - e, and sharpness * 2^shift lies in [1/16, 1/8). The next two floats
  // are 2^-shift and 2^shift, built the same way.
  const Int shift = min(max(123 - (bit_cast<Int>(sharpness) >> 23), Int{}), splat(28));
  const auto per_bin = bit_cast<Float>((127 - shift) << 23);
  const auto bin_width = bit_cast<Float>((127 + shift) << 23);
  Int centre = truncated(mean + (mean < 0 ? splat(-0.5F) : splat(0.5F)));
  Int first_bin = splat(-kFarthestBin);
  Int last_bin = splat(kFarthestBin);
  const Int half = (1 << shift) >> 1;
  if (state.maximum <= kMaxBounded) {
    const Int room_below = bit_cast<Int>(west);
    const Int room_above = static_cast<std::int32_t>(state.maximum) - room_below;
    // A mean beyond an end costs nothing when the value is at that end, and must not count as an error.
    mean = min(max(mean, to_float(-room_below)), to_float(room_above));
    centre = min(max(centre, -room_below), room_above);
    first_bin = max(first_bin, (half - centre - room_below) >> shift);
    last_bin = min(last_bin, (half - centre + room_above) >> shift);
  }
  const Float edge = to_float(centre - half) - 0.5F;
  for (int k = 0; k < components; ++k) {
    put(mixture.shares[k], first, shares[k]);
    put(mixture.means[k], first, (means[k] - edge) * per_bin);
    put(mixture.sharpness[k], first, spreads[k] * bin_width);
  }
  put(state.mean, first, mean);
  put(mixture.origin, first, west + bit_cast<Unsigned>(centre - half));
  put(mixture.shift, first, shift);
  put(mixture.first_bin, first, first_bin);
  put(mixture.last_bin, first, last_bin);
  put(state.scale_in_bins, first, scale * per_bin);
}

// A bin costs -log L, where L is the sum over the components of mass = share * (sigmoid(to) - sigmoid(from)), and
// `from` and `to` are its edges as (edge - mean) * sharpness. With f the sigmoid's slope, the slopes of that cost are
//
//     in a mean's output        share * (f(to) - f(from)) * sharpness * s / L
//     in a sharpness's output   share * (from * f(from) - to * f(to)) / L
//     in a share's output       share - mass / L
//
// leaving out a factor of ln 2 in the last two. An open edge has no slope, and no curve is told to pass `kSharpest`.
template <int components>
static void measure(PredictorState& state, int t) {
  const Mixture& mixture = state.mixture;
  for (int first = 0; first < kRows; first += kWidth) {
    const Int first_bin = get(mixture.first_bin, first);
    const Int last_bin = get(mixture.last_bin, first);
    const Int offset = bit_cast<Int>(value_near(state.stripe, t, first, 0, 0) - get(mixture.origin, first));
    const Int bin = min(max(offset >> get(mixture.shift, first), first_bin), last_bin);
    // The end bins take the tails too.
    const Int closed_below = bin > first_bin;
    const Int closed_above = bin < last_bin;
    Float below{};
    Float above{};
    Float likelihood{};
    Float masses[components];
    Float by_mean[components];
    Float by_sharpness[components];
    for (int k = 0; k < components; ++k) {
      const Float share = get(mixture.shares[k], first);
      const Float sharpness = get(mixture.sharpness[k], first);
      const Float from = (to_float(bin) - get(mixture.means[k], first)) * sharpness;
      const Float to = (to_float(bin + 1) - get(mixture.means[k], first)) * sharpness;
      const Sigmoid lower = sigmoid(from);
      const Sigmoid upper = sigmoid(to);
      below += share * lower.value;
      above += share * upper.value;
      masses[k] = share * ((closed_above ? upper.value : splat(1.0F)) - masked(lower.value, closed_below) + kUnlikely);
      likelihood += masses[k];
      const Float lower_slope = masked(share * slope_of(lower), closed_below);
      const Float upper_slope = masked(share * slope_of(upper), closed_above);
      by_mean[k] = (upper_slope - lower_slope) * sharpness * get(state.scale_in_bins, first);
      by_sharpness[k] = from * lower_slope - to * upper_slope + share * (4 * kUnlikely);
      by_sharpness[k] = masked(by_sharpness[k], (by_sharpness[k] > 0) | (sharpness < kSharpest));
    }
    put(state.bins, first, bin);
    put(state.starts, first, count_below(below, bin, first_bin, last_bin));
    put(state.ends, first, count_below(above, bin + 1, first_bin, last_bin));

    const Int present = get(state.present, first);
    const Float inverse = 1 / likelihood;
    const auto set_slope = [&](int output, Float slope) {
      put(state.outputs[output], first, masked(limited(slope, -8, 8), present));
    };
    for (int k = 0; k < components; ++k) {
      set_slope(k, by_mean[k] * inverse);
      set_slope(components + k, by_sharpness[k] * inverse);
      if (k > 0) set_slope(2 * components + k - 1, get(mixture.shares[k], first) - masses[k] * inverse);
    }
  }
}

/// Solves root^4 = (1 - tail) / tail for |x|, which is a quadratic.
static inline Float inverse_sigmoid(Float share) {
  const Float tail = at_least(min(share, 1 - share), 1e-7F);
  const Float size = square_root(square_root(square_root((1 - tail) / tail)) * 32 - 16) - 4;
  return share < 0.5F ? -size : size;
}

/// Starts from the mean of the components' quantiles, goes on by Newton's steps, and bisects if those are slow.
///
/// The loop ends for any point that a damaged file gives. The counts start at 0, end at 2^kTotalBits and rise with each
/// bin, so exactly one bin holds the point, and it stays within [least, most]. A bin that is tried and wrong leaves
/// that bracket. A lane that is right has its bracket closed on its bin, and waits for the others. So at most 12
/// halvings of 4095 bins follow the Newton steps.
template <int components>
static void locate(PredictorState& state, int t) {
  constexpr int kNewtonSteps = 4;
  const Mixture& mixture = state.mixture;
  for (int first = 0; first < kRows; first += kWidth) {
    const Int first_bin = get(mixture.first_bin, first);
    const Int last_bin = get(mixture.last_bin, first);
    const auto count_at = [&](Int bin) {
      Float share{};
      for (int k = 0; k < components; ++k) {
        const Float x = (to_float(bin) - get(mixture.means[k], first)) * get(mixture.sharpness[k], first);
        share += get(mixture.shares[k], first) * sigmoid(x).value;
      }
      return count_below(share, bin, first_bin, last_bin);
    };
    const Int present = get(state.present, first);
    const Int point = get(state.points, first);
    const Float quantile = inverse_sigmoid(to_float(point - kFarthestBin) * (1 / kSharedCounts));
    Float guess{};
    for (int k = 0; k < components; ++k) {
      guess +=
          get(mixture.shares[k], first) * (get(mixture.means[k], first) + quantile / get(mixture.sharpness[k], first));
    }
    Int least = first_bin;
    Int most = last_bin;
    for (int round = 0;; ++round) {
      ONDELET_ASSERT(round <= kNewtonSteps + 13 && !any((least > most) & present));
      constexpr float kBeyond = 2 * kFarthestBin;
      const Int guessed = truncated(limited(guess, -kBeyond, kBeyond) + kBeyond) - 2 * kFarthestBin;
      const Int bin = round <= kNewtonSteps ? min(max(guessed, least), most) : (least + most) >> 1;
      const Int start = count_at(bin);
      const Int end = count_at(bin + 1);
      if (!any(((point < start) | (point >= end)) & present)) {
        put(state.bins, first, bin);
        put(state.starts, first, start);
        put(state.ends, first, end);
        store(state.stripe.columns[t].value + kRowsAbove + first,
              get(mixture.origin, first) + (bit_cast<Unsigned>(bin) << bit_cast<Unsigned>(get(mixture.shift, first))));
        break;
      }
      least = point >= start ? bin - (point >= end) : least;
      most = point < end ? bin + (point < start) : most;
      guess = to_float(bin) + to_float(point - start) / to_float(end - start);
    }
  }
}

}  // namespace ondelet::codec::exact::predictor
