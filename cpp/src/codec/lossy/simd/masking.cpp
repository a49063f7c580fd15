#include "codec/lossy/simd/masking.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

constexpr std::ptrdiff_t kMaxCells = 128;

inline float smoothed(float before, float here, float after) { return (before + after) + 2 * here; }

void sum_across(const float* upper, const float* lower, std::ptrdiff_t cols, float* __restrict sums,
                float* __restrict squares) {
  const std::ptrdiff_t cells = (cols + 1) / 2;
  ONDELET_ASSERT(cells > 0 && cells <= kMaxCells);
  float padded[2][kMaxCells + 2];
  const auto add_up = [&](std::ptrdiff_t x, std::ptrdiff_t right) {
    const float a = upper[2 * x];
    const float b = upper[right];
    const float c = lower[2 * x];
    const float d = lower[right];
    padded[0][x + 1] = (a + c) + (b + d);
    padded[1][x + 1] = (a * a + c * c) + (b * b + d * d);
  };
  for (std::ptrdiff_t x = 0; x < cols / 2; ++x) add_up(x, 2 * x + 1);
  if (cols % 2 != 0) add_up(cells - 1, cols - 1);
  for (auto& row : padded) {
    row[0] = row[1];
    row[cells + 1] = row[cells];
  }
  for (std::ptrdiff_t x = 0; x < cells; ++x) {
    sums[x] = smoothed(padded[0][x], padded[0][x + 1], padded[0][x + 2]);
    squares[x] = smoothed(padded[1][x], padded[1][x + 1], padded[1][x + 2]);
  }
}

// A float's bits are a logarithm with straight lines between the powers of two, so a power is a product of them.
void scales(const float* const* sums, std::ptrdiff_t to_squares, std::ptrdiff_t cells, const MaskingLaw& given,
            float* __restrict out) {
  constexpr std::int32_t kOne = 0x3F800000;
  const MaskingLaw law = given;
  const float* const above = sums[0];
  const float* const here = sums[1];
  const float* const below = sums[2];
  for (std::ptrdiff_t x = 0; x < cells; ++x) {
    const auto mean = [&](std::ptrdiff_t at) { return smoothed(above[at], here[at], below[at]) * (1.0F / 64); };
    const float variance = mean(x + to_squares) - mean(x) * mean(x);
    const float base = max(1 + variance * law.sensitivity, 1.0F);
    const std::int32_t logarithm = min(((bit_cast<std::int32_t>(base) - kOne) >> 6) * law.strength, law.limit << 20);
    out[2 * x] = out[2 * x + 1] = bit_cast<float>(kOne + logarithm);
  }
}

}  // namespace

template <>
const MaskingKernels& compiled<MaskingKernels, kTarget>() {
  static constexpr MaskingKernels kKernels{sum_across, scales};
  return kKernels;
}

}  // namespace ondelet::kernels
