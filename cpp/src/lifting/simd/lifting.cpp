#include "lifting/simd/lifting.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using Size = std::ptrdiff_t;

/// out[i] = value(i, read), where `read` loads one sample or one register. The last register overlaps the one before,
/// and is computed first because `out` may be an input.
template <class T, class Value>
void fill(T* out, Size count, Value value) {
  if (count < kLanes<T>) {
    for (Size i = 0; i < count; ++i) out[i] = value(i, [](const T* source) { return *source; });
    return;
  }
  const auto read = [](const T* source) { return load(source); };
  const Size last = count - kLanes<T>;
  const Vector<T> tail = value(last, read);
  for (Size i = 0; i < last; i += kLanes<T>) store(out + i, value(i, read));
  store(out + last, tail);
}

template <class T>
void lift_pair(T* out, const T* base, const T* a, const T* b, double weight, int sign, Size count) {
  const auto w = static_cast<T>(sign * weight);
  fill(out, count, [=](Size i, auto read) { return read(base + i) + w * (read(a + i) + read(b + i)); });
}

/// Lifts from `i` on in runs of `vectors` registers of `bytes` each, and returns where it stopped.
template <int vectors, int bytes, class T>
Size lift_runs(T* out, const T* base, const T* const* sources, const double* weights, int taps, int sign, Size i,
               Size count) {
  constexpr int kWidth = bytes / static_cast<int>(sizeof(T));
  const auto direction = static_cast<T>(sign);
  for (; i + vectors * kWidth <= count; i += vectors * kWidth) {
    Vector<T, bytes> sums[vectors];
    for (int v = 0; v < vectors; ++v) {
      sums[v] = static_cast<T>(weights[0]) * load<T, bytes>(sources[0] + i + v * kWidth);
    }
    for (int k = 1; k < taps; ++k) {
      const auto w = static_cast<T>(weights[k]);
      for (int v = 0; v < vectors; ++v) sums[v] += w * load<T, bytes>(sources[k] + i + v * kWidth);
    }
    for (int v = 0; v < vectors; ++v) {
      const Size at = i + v * kWidth;
      store(out + at, base ? load<T, bytes>(base + at) + direction * sums[v] : direction * sums[v]);
    }
  }
  return i;
}

template <class T>
void lift(T* out, const T* base, const T* const* sources, const double* weights, int taps, int sign, Size count) {
  Size i = lift_runs<4, kVectorBytes>(out, base, sources, weights, taps, sign, 0, count);
  i = lift_runs<1, kVectorBytes>(out, base, sources, weights, taps, sign, i, count);
  i = lift_runs<1, 16>(out, base, sources, weights, taps, sign, i, count);
  lift_runs<1, sizeof(T)>(out, base, sources, weights, taps, sign, i, count);
}

template <class T>
void scale(T* out, const T* base, double gain, Size count) {
  fill(out, count, [base, w = static_cast<T>(gain)](Size i, auto read) { return w * read(base + i); });
}

template <class T>
T plus_rounded(T base, double sum, int sign) {
  // Converting a value out of range would give different integers on different CPUs.
  constexpr double kMax = sizeof(T) == 4 ? 0x1p31 - 1 : 0x1p62;
  const double half_up = min(max(sum + 0.5, -kMax), kMax);
  const auto truncated = static_cast<T>(half_up);
  const T rounded = truncated - static_cast<T>(static_cast<double>(truncated) > half_up);
  return static_cast<T>(static_cast<std::uint64_t>(base) + static_cast<std::uint64_t>(sign * rounded));
}

template <class T>
void lift_integer_pair(T* out, const T* base, const T* a, const T* b, double weight, int sign, Size count) {
  for (Size i = 0; i < count; ++i) {
    out[i] = plus_rounded(base[i], weight * (static_cast<double>(a[i]) + static_cast<double>(b[i])), sign);
  }
}

template <class T>
void lift_integers(T* out, const T* base, const T* const* sources, const double* weights, int taps, int sign,
                   Size count) {
  for (Size i = 0; i < count; ++i) {
    double sum = 0;
    for (int k = 0; k < taps; ++k) sum += weights[k] * static_cast<double>(sources[k][i]);
    out[i] = plus_rounded(base ? base[i] : T{0}, sum, sign);
  }
}

template <class T>
void copy(T* out, const T* base, double /*gain*/, Size count) {
  if (count > 0) __builtin_memmove(out, base, count * sizeof(T));
}

/// Calls `move(first, count)` for runs of a constant length that cover `pairs`, so that each is a few shuffles.
template <class T, class Move>
void for_runs(Size pairs, Move move) {
  if (pairs < kLanes<T>) return move(0, pairs);
  for (Size i = 0; i < pairs; i += kLanes<T>) move(min(i, pairs - kLanes<T>), kLanes<T>);
}

template <class T>
void unzip(const T* __restrict samples, T* __restrict even, T* __restrict odd, Size pairs) {
  for (Size i = 0; i < pairs; ++i) {
    even[i] = samples[2 * i];
    odd[i] = samples[2 * i + 1];
  }
}

template <class T>
void zip(const T* __restrict even, const T* __restrict odd, T* __restrict samples, Size pairs) {
  for (Size i = 0; i < pairs; ++i) {
    samples[2 * i] = even[i];
    samples[2 * i + 1] = odd[i];
  }
}

template <class T>
void deinterleave(const T* samples, T* even, T* odd, Size count) {
  for_runs<T>(count / 2, [=](Size i, Size pairs) { unzip(samples + 2 * i, even + i, odd + i, pairs); });
  if (count % 2 == 1) even[count / 2] = samples[count - 1];
}

template <class T>
void interleave(const T* even, const T* odd, T* samples, Size count) {
  for_runs<T>(count / 2, [=](Size i, Size pairs) { zip(even + i, odd + i, samples + 2 * i, pairs); });
  if (count % 2 == 1) samples[count - 1] = even[count / 2];
}

/// Calls `move(i)` for each sample. Scalar moves alone would keep too few lines of memory on their way.
template <class T, class Move>
void for_spaced(const T* spaced, Size stride, Size count, Move move) {
  constexpr Size kAhead = 4096 / sizeof(T);
  constexpr Size kRun = 4;
  Size i = 0;
  for (; i + kRun <= count; i += kRun) {
    __builtin_prefetch(spaced + i * stride + kAhead);
    for (Size k = 0; k < kRun; ++k) move(i + k);
  }
  for (; i < count; ++i) move(i);
}

template <class T>
void gather(const T* __restrict spaced, Size stride, T* __restrict packed, Size count) {
  if (stride == 1) return copy(packed, spaced, 1, count);
  // The cosets of the two diagonals: a constant stride is shuffled in registers.
  if (stride == 4) {
    for (Size i = 0; i < count; ++i) packed[i] = spaced[4 * i];
    return;
  }
  for_spaced(spaced, stride, count, [=](Size i) { packed[i] = spaced[i * stride]; });
}

template <class T>
void scatter(const T* packed, T* spaced, Size stride, Size count) {
  if (stride == 1) return copy(spaced, packed, 1, count);
  for_spaced(spaced, stride, count, [=](Size i) { spaced[i * stride] = packed[i]; });
}

template <class T>
constexpr LiftingKernels<T> kFloatKernels{lift_pair<T>,  lift<T>,   scale<T>,  deinterleave<T>,
                                          interleave<T>, gather<T>, scatter<T>};
template <class T>
constexpr LiftingKernels<T> kIntegerKernels{lift_integer_pair<T>, lift_integers<T>, copy<T>,   deinterleave<T>,
                                            interleave<T>,        gather<T>,        scatter<T>};

}  // namespace

template <>
const LiftingKernels<float>& compiled<LiftingKernels<float>, kTarget>() {
  return kFloatKernels<float>;
}
template <>
const LiftingKernels<double>& compiled<LiftingKernels<double>, kTarget>() {
  return kFloatKernels<double>;
}
template <>
const LiftingKernels<std::int32_t>& compiled<LiftingKernels<std::int32_t>, kTarget>() {
  return kIntegerKernels<std::int32_t>;
}
template <>
const LiftingKernels<std::int64_t>& compiled<LiftingKernels<std::int64_t>, kTarget>() {
  return kIntegerKernels<std::int64_t>;
}

}  // namespace ondelet::kernels
