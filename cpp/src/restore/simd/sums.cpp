#include "restore/simd/sums.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

constexpr int kParts = 16;
// Single precision holds a run this long to about six digits.
constexpr std::ptrdiff_t kRun = 64 * kParts;

template <class Term>
double sum_of(const float* a, const float* b, std::ptrdiff_t count, Term term) {
  constexpr int kWidth = kLanes<float>;
  double total = 0;
  std::ptrdiff_t i = 0;
  while (i + kParts <= count) {
    Vector<float> parts[kParts / kWidth] = {};
    for (const std::ptrdiff_t end = min(count, i + kRun); i + kParts <= end; i += kParts) {
      for (int v = 0; v < kParts / kWidth; ++v) parts[v] += term(load(a + i + v * kWidth), load(b + i + v * kWidth));
    }
    for (int part = 0; part < kParts; ++part) total += parts[part / kWidth][part % kWidth];
  }
  for (; i < count; ++i) total += term(a[i], b[i]);
  return total;
}

double dot(const float* a, const float* b, std::ptrdiff_t count) {
  return sum_of(a, b, count, [](auto x, auto y) { return x * y; });
}

double squared_distance(const float* a, const float* b, std::ptrdiff_t count) {
  return sum_of(a, b, count, [](auto x, auto y) { return (x - y) * (x - y); });
}

}  // namespace

template <>
const SumKernels& compiled<SumKernels, kTarget>() {
  static constexpr SumKernels kKernels{dot, squared_distance};
  return kKernels;
}

}  // namespace ondelet::kernels
