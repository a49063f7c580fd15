#pragma once

// Weighted least squares in every lane. Moments fade along the row and seep between neighbouring lanes, which makes a
// soft window about the pixel; a sweep of Gauss-Seidel from the last weights keeps up with them.

#include "codec/exact/simd/lanes.hpp"

namespace ondelet::codec::exact::predictor {

/// The lanes moved by one place; `beyond` is the register that the end lane is taken from.
template <bool from_above, int... lane>
static inline Float moved(Float lanes, Float beyond) {
  if constexpr (sizeof...(lane) < kWidth) {
    return moved<from_above, lane..., sizeof...(lane)>(lanes, beyond);
  } else if constexpr (from_above) {
    return __builtin_shufflevector(beyond, lanes, (kWidth - 1 + lane)...);
  } else {
    return __builtin_shufflevector(lanes, beyond, (1 + lane)...);
  }
}

/// With narrower registers there are also fewer, and unrolled code spills.
constexpr int kUnrolled = kWidth == kRows ? 25 : 1;

template <int taps, bool from_above>
static void gather_moments(Regression& regression, const Floats* samples, const Floats& importance) {
  constexpr int kRegisters = kRows / kWidth;
  constexpr float kKept = 0.9375F;
  constexpr float kPassed = from_above ? 0.4375F : 0.3125F;
  Float kept[kRegisters];
  Float passed[kRegisters];
  for (int r = 0; r < kRegisters; ++r) {
    passed[r] = masked(splat(kPassed), get(kLaneNumbers, r * kWidth) != (from_above ? 0 : kRows - 1));
    kept[r] = kKept - passed[r];
  }
  Floats* moment = regression.moments;
#pragma GCC unroll kUnrolled
  for (int i = 0; i <= taps; ++i) {
    Float weighted[kRegisters];
    for (int r = 0; r < kRegisters; ++r) weighted[r] = get(samples[i], r * kWidth) * get(importance, r * kWidth);
#pragma GCC unroll kUnrolled
    for (int j = 0; j <= i; ++j, ++moment) {
      Float old[kRegisters];
      for (int r = 0; r < kRegisters; ++r) old[r] = get(*moment, r * kWidth);
      for (int r = 0; r < kRegisters; ++r) {
        const Float neighbour = moved<from_above>(old[r], old[(r + (from_above ? kRegisters - 1 : 1)) % kRegisters]);
        put(*moment, r * kWidth, old[r] * kept[r] + neighbour * passed[r] + weighted[r] * get(samples[j], r * kWidth));
      }
    }
  }
}

template <int taps>
static void refine_weights(Regression& regression) {
  constexpr float kSlowRate = 0x1p-8F;
#pragma GCC unroll 1
  for (int first = 0; first < kRows; first += kWidth) {
    const auto moment = [&](int i, int j) {
      return get(regression.moments[i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i], first);
    };
    Float weights[taps];
    for (int i = 0; i < taps; ++i) weights[i] = get(regression.weights[i], first);
#pragma GCC unroll 24
    for (int i = 0; i < taps; ++i) {
      const Float slow = get(regression.slow_weights[i], first);
      // Where the window says little, a weight stays near its own long-run mean.
      const Float ridge = 8 + moment(i, i) * 0x1p-5F;
      Float sum = moment(taps, i) + ridge * slow;
      // The newest weight comes last, so that the sums of several taps overlap in time.
#pragma GCC unroll 24
      for (int k = 1; k < taps; ++k) sum -= moment(i, (i + k) % taps) * weights[(i + k) % taps];
      weights[i] = limited(sum * (1 / (moment(i, i) + ridge)), -8, 8);
      put(regression.weights[i], first, weights[i]);
      put(regression.slow_weights[i], first, slow + (weights[i] - slow) * kSlowRate);
    }
  }
}

}  // namespace ondelet::codec::exact::predictor
