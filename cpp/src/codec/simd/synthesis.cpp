// Each lifting step needs the one before it on both sides, so the four run half a sample behind each other:
//
//     e1[n]     = low[n]      - w0 (high[n - 1] + high[n])
//     o1[n - 1] = high[n - 1] - w1 (e1[n - 1] + e1[n])
//     e2[n - 1] = e1[n - 1]   - w2 (o1[n - 2] + o1[n - 1])     which is sample 2n - 2
//     o2[n - 2] = o1[n - 2]   - w3 (e2[n - 2] + e2[n - 1])     which is sample 2n - 3
//
// So n needs only e1, o1 and e2 of n - 1. Down the columns those are kept in memory, and along a row they are the
// neighbouring lane.

#include "codec/simd/synthesis.hpp"

#include <utility>

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using Floats = Vector<float>;
constexpr int kWidth = kLanes<float>;
using Lanes = std::make_integer_sequence<int, kWidth>;
static_assert(kWidth <= kWidestVector);

/// `earlier(i, value)` is given stage i of n, and returns that of n - 1.
template <class V, class Earlier>
inline void lift(V low, V high_before, V high, Earlier earlier, V& odd, V& even) {
  const V e1 = low - 0.443506852043971F * (high_before + high);
  const V e1_before = earlier(0, e1);
  const V o1 = high_before - 0.882911075530934F * (e1_before + e1);
  const V o1_before = earlier(1, o1);
  even = e1_before - -0.052980118572961F * (o1_before + o1);
  odd = o1_before - -1.586134342059924F * (earlier(2, even) + even);
}

template <class V>
inline V load_as(const float* source) {
  V value;
  __builtin_memcpy(&value, source, sizeof value);
  return value;
}

/// The last vector overlaps the one before, so that nothing is read past the band.
template <class V>
inline void step_columns(const ColumnStep step, std::ptrdiff_t count) {
  constexpr std::ptrdiff_t kStep = sizeof(V) / sizeof(float);
  float* carried = step.carried;
  for (std::ptrdiff_t next = 0; next < count; next += kStep, carried += 3 * kStep) {
    const std::ptrdiff_t x = min(next, count - kStep);
    const auto earlier = [&](int stage, V value) {
      const V before = load_as<V>(carried + stage * kStep);
      store(carried + stage * kStep, value);
      return before;
    };
    V odd;
    V even;
    lift(load_as<V>(step.low + x), load_as<V>(step.high_before + x), load_as<V>(step.high + x), earlier, odd, even);
    store(step.odd + x, odd);
    store(step.even + x, even);
  }
}

void columns(const ColumnStep& step, std::ptrdiff_t count) {
  if (count < kWidth) {
    step_columns<Vector<float, sizeof(float)>>(step, count);
  } else {
    step_columns<Floats>(step, count);
  }
}

template <int... lanes>
inline Floats one_lane_late(Floats before, Floats now, std::integer_sequence<int, lanes...> /*all*/) {
  return __builtin_shufflevector(before, now, (lanes + kWidth - 1)...);
}

template <int first, int... lanes>
inline Floats interleaved(Floats a, Floats b, std::integer_sequence<int, lanes...> /*all*/) {
  return __builtin_shufflevector(a, b, (first + lanes / 2 + lanes % 2 * kWidth)...);
}

void row(const float* low, const float* high, std::ptrdiff_t count, float* out) {
  Floats carried[3] = {};
  const auto earlier = [&](int stage, Floats value) {
    const Floats before = one_lane_late(carried[stage], value, Lanes());
    carried[stage] = value;
    return before;
  };
  for (std::ptrdiff_t n = 0; n < count; n += kWidth) {
    Floats odd;
    Floats even;
    lift(load(low + n), load(high + n - 1), load(high + n), earlier, odd, even);
    store(out + 2 * n, interleaved<0>(odd, even, Lanes()));
    store(out + 2 * n + kWidth, interleaved<kWidth / 2>(odd, even, Lanes()));
  }
}

}  // namespace

template <>
const SynthesisKernels& compiled<SynthesisKernels, kTarget>() {
  static constexpr SynthesisKernels kKernels{columns, row};
  return kKernels;
}

}  // namespace ondelet::kernels
