#include "kernels/lifting.hpp"

#include "kernels/isa/vector.hpp"

namespace ondelet::kernels {
namespace {

using Size = std::ptrdiff_t;

template <class T>
void lift_pair(T* out, const T* base, const T* a, const T* b, double weight, int sign, Size count) {
  const auto w = static_cast<T>(sign * weight);
  Size i = 0;
  for (; i + kLanes<T> <= count; i += kLanes<T>) store(out + i, load(base + i) + w * (load(a + i) + load(b + i)));
  for (; i < count; ++i) out[i] = base[i] + w * (a[i] + b[i]);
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
  const auto w = static_cast<T>(gain);
  Size i = 0;
  for (; i + kLanes<T> <= count; i += kLanes<T>) store(out + i, w * load(base + i));
  for (; i < count; ++i) out[i] = w * base[i];
}

template <class T>
T plus_rounded(T base, double sum, int sign) {
  // Converting a value out of range would give different integers on different CPUs.
  constexpr double kMost = sizeof(T) == 4 ? 0x1p31 - 1 : 0x1p62;
  const double half_up = min(max(sum + 0.5, -kMost), kMost);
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

template <class T>
void deinterleave(const T* __restrict samples, T* __restrict even, T* __restrict odd, Size count) {
  for (Size i = 0; i < count / 2; ++i) {
    even[i] = samples[2 * i];
    odd[i] = samples[2 * i + 1];
  }
  if (count % 2 == 1) even[count / 2] = samples[count - 1];
}

template <class T>
void interleave(const T* __restrict even, const T* __restrict odd, T* __restrict samples, Size count) {
  for (Size i = 0; i < count / 2; ++i) {
    samples[2 * i] = even[i];
    samples[2 * i + 1] = odd[i];
  }
  if (count % 2 == 1) samples[count - 1] = even[count / 2];
}

template <class T>
constexpr LiftingKernels<T> kFloatKernels{lift_pair<T>, lift<T>, scale<T>, deinterleave<T>, interleave<T>};
template <class T>
constexpr LiftingKernels<T> kIntegerKernels{lift_integer_pair<T>, lift_integers<T>, copy<T>, deinterleave<T>,
                                            interleave<T>};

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
