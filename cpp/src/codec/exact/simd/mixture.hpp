#pragma once

// A mixture of bell curves over bins of values. Its cumulative count is built only of steps that keep order even when
// rounded, so every bin has an interval of its own, and a decoder may search for it in any way.

#include "codec/exact/simd/lanes.hpp"

namespace ondelet::codec::exact::predictor {

/// No curve is narrower than this, in inverse steps of the value: a narrower one would gain nothing.
constexpr float kSharpest = 48;
/// Added to each likelihood. A value that is less likely than this teaches the network to widen its curves.
constexpr float kUnlikely = 0x1p-22F;

/// The logistic function with a polynomial for its exponential, which gives it heavier tails.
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

/// Turns the network's outputs into a mixture about `prediction`, which counts from `west`.
template <int components>
static inline void set_mixture(Step& step, int first, Unsigned west, Float prediction) {
  Mixture& mixture = step.mixture;
  const Float scale = get(step.scale, first);
  const Float inverse_scale = 1 / scale;
  Float shares[components];
  Float means[components];
  Float spreads[components];
  Float total = shares[0] = splat(1.0F);
  for (int k = 1; k < components; ++k) {
    total += shares[k] = rough_exp2(limited(get(step.outputs[2 * components + k - 1], first), -20, 20));
  }
  const Float inverse_total = 1 / total;
  Float mean{};
  Float sharpness{};
  for (int k = 0; k < components; ++k) {
    shares[k] *= inverse_total;
    means[k] = prediction + scale * limited(get(step.outputs[k], first), -64, 64);
    spreads[k] =
        at_most(rough_exp2(limited(get(step.outputs[components + k], first), -20, 20)) * inverse_scale, kSharpest);
    mean += shares[k] * means[k];
    sharpness += shares[k] * spreads[k];
  }
  mean = limited(mean, -0x1p30F, 0x1p30F);

  // Bins widen with the curves, so that eight to sixteen of them make a unit of the sigmoid.
  const Int shift = min(max(123 - (bit_cast<Int>(sharpness) >> 23), Int{}), splat(28));
  const auto per_bin = bit_cast<Float>((127 - shift) << 23);
  const auto bin_width = bit_cast<Float>((127 + shift) << 23);
  Int centre = truncated(mean + (mean < 0 ? splat(-0.5F) : splat(0.5F)));
  Int first_bin = splat(-kFarthestBin);
  Int last_bin = splat(kFarthestBin);
  const Int half = (1 << shift) >> 1;
  if (step.maximum <= kMaxBounded) {
    const Int room_below = bit_cast<Int>(west);
    const Int room_above = static_cast<std::int32_t>(step.maximum) - room_below;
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
  put(step.mean, first, mean);
  put(mixture.origin, first, west + bit_cast<Unsigned>(centre - half));
  put(mixture.shift, first, shift);
  put(mixture.first_bin, first, first_bin);
  put(mixture.last_bin, first, last_bin);
  put(step.scale_in_bins, first, scale * per_bin);
}

template <int components>
static void measure(Step& step, int t) {
  const Mixture& mixture = step.mixture;
  for (int first = 0; first < kRows; first += kWidth) {
    const Int first_bin = get(mixture.first_bin, first);
    const Int last_bin = get(mixture.last_bin, first);
    const Int offset = bit_cast<Int>(value_near(step.band, t, first, 0, 0) - get(mixture.origin, first));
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
      by_mean[k] = (upper_slope - lower_slope) * sharpness * get(step.scale_in_bins, first);
      by_sharpness[k] = from * lower_slope - to * upper_slope + share * (4 * kUnlikely);
      by_sharpness[k] = masked(by_sharpness[k], (by_sharpness[k] > 0) | (sharpness < kSharpest));
    }
    put(step.bins, first, bin);
    put(step.starts, first, count_below(below, bin, first_bin, last_bin));
    put(step.ends, first, count_below(above, bin + 1, first_bin, last_bin));

    const Int present = get(step.present, first);
    const Float inverse = 1 / likelihood;
    const auto set_slope = [&](int output, Float slope) {
      put(step.outputs[output], first, masked(limited(slope, -8, 8), present));
    };
    for (int k = 0; k < components; ++k) {
      set_slope(k, by_mean[k] * inverse);
      set_slope(components + k, by_sharpness[k] * inverse);
      if (k > 0) set_slope(2 * components + k - 1, get(mixture.shares[k], first) - masses[k] * inverse);
    }
  }
}

static inline Float inverse_sigmoid(Float share) {
  const Float tail = at_least(min(share, 1 - share), 1e-7F);
  const Float size = square_root(square_root(square_root((1 - tail) / tail)) * 32 - 16) - 4;
  return share < 0.5F ? -size : size;
}

/// Starts from the mean of the components' quantiles, goes on by Newton's steps, and bisects if those are slow.
template <int components>
static void locate(Step& step, int t) {
  constexpr int kNewtonSteps = 4;
  const Mixture& mixture = step.mixture;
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
    const Int present = get(step.present, first);
    const Int point = get(step.points, first);
    const Float quantile = inverse_sigmoid(to_float(point - kFarthestBin) * (1 / kSharedCounts));
    Float guess{};
    for (int k = 0; k < components; ++k) {
      guess +=
          get(mixture.shares[k], first) * (get(mixture.means[k], first) + quantile / get(mixture.sharpness[k], first));
    }
    Int least = first_bin;
    Int most = last_bin;
    for (int round = 0;; ++round) {
      constexpr float kBeyond = 2 * kFarthestBin;
      const Int guessed = truncated(limited(guess, -kBeyond, kBeyond) + kBeyond) - 2 * kFarthestBin;
      const Int bin = round <= kNewtonSteps ? min(max(guessed, least), most) : (least + most) >> 1;
      const Int start = count_at(bin);
      const Int end = count_at(bin + 1);
      if (!any(((point < start) | (point >= end)) & present)) {
        put(step.bins, first, bin);
        put(step.starts, first, start);
        put(step.ends, first, end);
        store(step.band.columns[t].value + kRowsAbove + first,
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
