#include "emd/simd/sifting.hpp"

#include "simd/vector.hpp"

#ifdef __AVX2__
#include <immintrin.h>
#elif defined(__x86_64__)
#include <emmintrin.h>
#endif

namespace ondelet::kernels {
namespace {

using V = Vector<double>;
constexpr int kWidth = kLanes<double>;

/// A bit for each lane in which `a` is greater.
inline std::uint64_t greater(V a, V b) {
#ifdef __AVX512F__
  return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ);
#elif defined(__AVX2__)
  return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ));
#else
  return static_cast<std::uint64_t>(a[0] > b[0]) | static_cast<std::uint64_t>(a[1] > b[1]) << 1;
#endif
}

inline std::uint64_t greater(double a, double b) { return a > b; }

/// Calls `mark(i, fetch, words)` along the samples, with a `fetch` that reads a vector or, at the end, one sample.
template <int masks, class Mark>
inline void fill_masks(std::ptrdiff_t count, std::uint64_t* const (&targets)[masks], const Mark& mark) {
  for (std::ptrdiff_t first = 0; first < count; first += 64) {
    std::uint64_t words[masks] = {};
    const std::ptrdiff_t end = min(count, first + 64);
    std::ptrdiff_t i = first;
    for (; i + kWidth <= end; i += kWidth) mark(i, [](const double* at) { return load(at); }, words);
    for (; i < end; ++i) mark(i, [](const double* at) { return *at; }, words);
    for (int k = 0; k < masks; ++k) targets[k][first / 64] = words[k];
  }
}

void mark_slopes(const double* samples, std::ptrdiff_t count, std::uint64_t* rises, std::uint64_t* falls) {
  fill_masks<2>(count, {rises, falls}, [&](std::ptrdiff_t i, auto fetch, std::uint64_t* words) {
    words[0] |= greater(fetch(samples + i + 1), fetch(samples + i)) << (i & 63);
    words[1] |= greater(fetch(samples + i), fetch(samples + i + 1)) << (i & 63);
  });
}

void mark_peaks(const double* pixels, std::ptrdiff_t stride, std::ptrdiff_t count, std::uint64_t* highest,
                std::uint64_t* lowest, std::uint64_t* tied) {
  fill_masks<3>(count, {highest, lowest, tied}, [&](std::ptrdiff_t i, auto fetch, std::uint64_t* words) {
    const double* at = pixels + i;
    auto high = max(fetch(at - 1), fetch(at + 1));
    auto low = min(fetch(at - 1), fetch(at + 1));
    for (int dx = -1; dx <= 1; ++dx) {
      high = max(high, max(fetch(at - stride + dx), fetch(at + stride + dx)));
      low = min(low, min(fetch(at - stride + dx), fetch(at + stride + dx)));
    }
    const auto centre = fetch(at);
    constexpr std::uint64_t kAll = (1U << (sizeof centre == sizeof(V) ? kWidth : 1)) - 1;
    const std::uint64_t top = kAll ^ greater(high, centre);
    const std::uint64_t bottom = kAll ^ greater(centre, low);
    words[0] |= top << (i & 63);
    words[1] |= bottom << (i & 63);
    words[2] |= ((top ^ greater(centre, high)) | (bottom ^ greater(low, centre))) << (i & 63);
  });
}

void sift(const double* upper, const double* lower, std::ptrdiff_t count, double* mode, double* residue,
          SiftSums& sums) {
  constexpr int kParts = 8;
  V mean_energy[kParts / kWidth] = {};
  V mode_energy[kParts / kWidth] = {};
  V largest = {};
  std::ptrdiff_t i = 0;
  while (i + kParts <= count) {
    for (int v = 0; v < kParts / kWidth; ++v, i += kWidth) {
      const V mean = 0.5 * (load(upper + i) + load(lower + i));
      const V rest = load(mode + i) - mean;
      store(mode + i, rest);
      store(residue + i, load(residue + i) + mean);
      mean_energy[v] += mean * mean;
      mode_energy[v] += rest * rest;
      largest = max(largest, max(mean, -mean));
    }
  }
  for (int part = 0; part < kParts; ++part) {
    sums.mean_energy += mean_energy[part / kWidth][part % kWidth];
    sums.mode_energy += mode_energy[part / kWidth][part % kWidth];
    sums.largest_mean = max<double>(sums.largest_mean, largest[part % kWidth]);
  }
  for (; i < count; ++i) {
    const double mean = 0.5 * (upper[i] + lower[i]);
    mode[i] -= mean;
    residue[i] += mean;
    sums.mean_energy += mean * mean;
    sums.mode_energy += mode[i] * mode[i];
    sums.largest_mean = max(sums.largest_mean, max(mean, -mean));
  }
}

}  // namespace

template <>
const SiftingKernels& compiled<SiftingKernels, kTarget>() {
  static constexpr SiftingKernels kKernels{mark_slopes, mark_peaks, sift};
  return kKernels;
}

}  // namespace ondelet::kernels
