#pragma once

// What every user of lifting steps needs to know about one.

#include <algorithm>
#include <cstdlib>

#include "lifting/simd/lifting.hpp"
#include "ondelet/plane.hpp"
#include "ondelet/wavelet.hpp"

namespace ondelet::transform {

constexpr int kMaxStepTaps = 32;
constexpr double kSqrt2 = 1.4142135623730951;

inline LiftingStep predict_pair(double weight) { return {LiftingStep::Kind::predict, 0, {weight, weight}}; }
inline LiftingStep update_pair(double weight) { return {LiftingStep::Kind::update, -1, {weight, weight}}; }

/// How many of `size` samples are even (0) or odd (1).
inline Index half_size(Index size, int parity) { return (size + 1 - parity) / 2; }

/// 1 if the step changes the odd samples, 0 if the even.
inline int target_parity(const LiftingStep& step) { return step.kind == LiftingStep::Kind::predict ? 1 : 0; }

inline int tap_count(const LiftingStep& step) { return static_cast<int>(step.taps.size()); }

/// From a changed sample to the one that tap k reads, among the interleaved samples. Always odd.
inline Index tap_distance(const LiftingStep& step, int k) {
  return 2 * Index{step.offset + k} + 1 - 2 * target_parity(step);
}

inline Index step_reach(const LiftingStep& step) {
  return std::max(std::abs(tap_distance(step, 0)), std::abs(tap_distance(step, tap_count(step) - 1)));
}

inline Index longest_step_reach(const Lifting& lifting) {
  Index reach = 1;
  for (const LiftingStep& step : lifting.steps) reach = std::max(reach, step_reach(step));
  return reach;
}

/// out = base + sign * (the step's term), where `source(k)` gives the samples under tap k.
template <class T, class Source>
void apply_step(const kernels::LiftingKernels<T>& kernels, const LiftingStep& step, int sign, T* out, const T* base,
                const Source& source, Index count) {
  const int taps = tap_count(step);
  if (taps == 2 && step.taps[0] == step.taps[1]) {
    kernels.lift_pair(out, base, source(0), source(1), step.taps[0], sign, count);
    return;
  }
  const T* sources[kMaxStepTaps] = {};
  for (int k = 0; k < taps; ++k) sources[k] = source(k);
  kernels.lift(out, base, sources, step.taps.data(), taps, sign, count);
}

}  // namespace ondelet::transform
