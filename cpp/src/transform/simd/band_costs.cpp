#include "transform/simd/band_costs.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using Size = std::ptrdiff_t;

constexpr double kLn2 = 0.6931471805599453;

template <class T>
struct Format;
template <>
struct Format<float> {
  using Bits = std::int32_t;
  static constexpr int kMantissaBits = 23;
  static constexpr Bits kBias = 127;
  static constexpr float kMinNormal = 0x1p-126F;
  static constexpr int kLogTerms = 4;
  static constexpr int kExpTerms = 7;
};
template <>
struct Format<double> {
  using Bits = std::int64_t;
  static constexpr int kMantissaBits = 52;
  static constexpr Bits kBias = 1023;
  static constexpr double kMinNormal = 0x1p-1022;
  static constexpr int kLogTerms = 10;
  static constexpr int kExpTerms = 13;
};

template <class T>
using BitsOf = Vector<typename Format<T>::Bits>;

/// The natural logarithm of normal values, and 0 for smaller ones.
template <class T>
Vector<T> log_of(Vector<T> value) {
  using F = Format<T>;
  const auto bits = bit_cast<BitsOf<T>>(value < F::kMinNormal ? splat(T{1}) : value);
  const BitsOf<T> exponent =
      (bits - bit_cast<typename F::Bits>(static_cast<T>(0.7071067811865476))) >> F::kMantissaBits;
  const auto mantissa = bit_cast<Vector<T>>(bits - (exponent << F::kMantissaBits));
  const Vector<T> z = (mantissa - 1) / (mantissa + 1);
  Vector<T> series = splat(T{2} / (2 * F::kLogTerms - 1));
  for (int k = F::kLogTerms - 2; k >= 0; --k) series = series * (z * z) + T{2} / static_cast<T>(2 * k + 1);
  return __builtin_convertvector(exponent, Vector<T>) * static_cast<T>(kLn2) + z * series;
}

/// Gives 0 and infinity past the range of T.
template <class T>
Vector<T> exp_of(Vector<T> power) {
  using F = Format<T>;
  constexpr auto kOffset = static_cast<T>(F::kBias);
  const Vector<T> octaves = min(max(power / static_cast<T>(kLn2), splat(-kOffset)), splat(kOffset + 1));
  const auto biased = __builtin_convertvector(octaves + (kOffset + T{0.5}), BitsOf<T>);
  const Vector<T> rest = (octaves - __builtin_convertvector(biased - F::kBias, Vector<T>)) * static_cast<T>(kLn2);
  Vector<T> series = splat(T{1});
  for (int k = F::kExpTerms; k >= 1; --k) series = 1 + series * rest * (1 / static_cast<T>(k));
  return series * bit_cast<Vector<T>>(biased << F::kMantissaBits);
}

/// The sum of term(|x|), in 16 interleaved parts whatever the width of a register.
template <class T, class Term>
double sum_of(const T* x, Size count, Term term) {
  constexpr int kParts = 16;
  constexpr int kVectors = kParts / kLanes<T>;
  // Single precision holds a run this long to about six digits.
  constexpr Size kRun = 64 * kParts;
  double total = 0;
  for (Size i = 0; i < count;) {
    Vector<T> parts[kVectors] = {};
    const auto add = [&](const T* values) {
      for (int v = 0; v < kVectors; ++v) {
        const Vector<T> value = load(values + v * kLanes<T>);
        parts[v] += term(max(value, -value));
      }
    };
    const Size end = min(count, i + kRun);
    for (; i + kParts <= end; i += kParts) add(x + i);
    if (i < end) {
      T tail[kParts] = {};
      __builtin_memcpy(tail, x + i, (end - i) * sizeof(T));
      add(tail);
      i = end;
    }
    for (int part = 0; part < kParts; ++part) total += parts[part / kLanes<T>][part % kLanes<T>];
  }
  return total;
}

template <class T>
double energy_entropy(const T* x, Size count) {
  return -2 * sum_of(x, count, [](Vector<T> size) { return size * size * log_of<T>(size); });
}

template <class T>
double log_energy(const T* x, Size count) {
  return 2 * sum_of(x, count, [](Vector<T> size) { return log_of<T>(size); });
}

template <class T>
double power_sum(const T* x, Size count, double p) {
  if (p == 1) return sum_of(x, count, [](Vector<T> size) { return size; });
  return sum_of(x, count, [p](Vector<T> size) {
    return size < Format<T>::kMinNormal ? Vector<T>{} : exp_of<T>(static_cast<T>(p) * log_of<T>(size));
  });
}

template <class T>
double capped_energy(const T* x, Size count, double cap) {
  return sum_of(x, count,
                [most = splat(static_cast<T>(cap))](Vector<T> size) { return min(size, most) * min(size, most); });
}

template <class T>
constexpr BandCostKernels<T> kKernels{energy_entropy<T>, log_energy<T>, power_sum<T>, capped_energy<T>};

}  // namespace

template <>
const BandCostKernels<float>& compiled<BandCostKernels<float>, kTarget>() {
  return kKernels<float>;
}
template <>
const BandCostKernels<double>& compiled<BandCostKernels<double>, kTarget>() {
  return kKernels<double>;
}

}  // namespace ondelet::kernels
