#include "codec/simd/color_mix.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

inline float mixed(const float (&row)[3], float a, float b, float c) { return (row[0] * a + row[1] * b) + row[2] * c; }

inline std::int32_t half_range(const ColorMix& mix) { return (mix.most - mix.least + 1) / 2; }

template <class Sample>
void to_planes(const ColorMix& given, const Sample* __restrict samples, std::ptrdiff_t count, float* const* planes) {
  const ColorMix mix = given;
  const std::int32_t middle = mix.least + half_range(mix);
  const auto centred = [&](std::ptrdiff_t i) { return static_cast<float>(samples[i] - middle); };
  float* first = planes[0];
  if (mix.channels == 1) {
    for (std::ptrdiff_t x = 0; x < count; ++x) first[x] = mix.matrix[0][0] * centred(x);
    return;
  }
  float* second = planes[1];
  float* third = planes[2];
#ifndef __clang__
#pragma GCC ivdep
#endif
  for (std::ptrdiff_t x = 0; x < count; ++x) {
    const float a = centred(3 * x);
    const float b = centred(3 * x + 1);
    const float c = centred(3 * x + 2);
    first[x] = mixed(mix.matrix[0], a, b, c);
    second[x] = mixed(mix.matrix[1], a, b, c);
    third[x] = mixed(mix.matrix[2], a, b, c);
  }
}

template <class Sample>
void to_samples(const ColorMix& given, const float* const* planes, std::ptrdiff_t count, Sample* __restrict samples) {
  const ColorMix mix = given;
  const float lift = static_cast<float>(half_range(mix)) + 0.5F;
  const auto span = static_cast<float>(mix.most - mix.least);
  const auto rounded = [&](float value) {
    return static_cast<Sample>(static_cast<std::int32_t>(min(max(value + lift, 0.0F), span)) + mix.least);
  };
  const float* first = planes[0];
  if (mix.channels == 1) {
    for (std::ptrdiff_t x = 0; x < count; ++x) samples[x] = rounded(mix.matrix[0][0] * first[x]);
    return;
  }
  const float* second = planes[1];
  const float* third = planes[2];
  for (std::ptrdiff_t x = 0; x < count; ++x) {
    for (int c = 0; c < 3; ++c) samples[3 * x + c] = rounded(mixed(mix.matrix[c], first[x], second[x], third[x]));
  }
}

template <class Sample>
constexpr ColorMixKernels<Sample> kKernels{to_planes<Sample>, to_samples<Sample>};

}  // namespace

template <>
const ColorMixKernels<std::uint8_t>& compiled<ColorMixKernels<std::uint8_t>, kTarget>() {
  return kKernels<std::uint8_t>;
}

template <>
const ColorMixKernels<std::int32_t>& compiled<ColorMixKernels<std::int32_t>, kTarget>() {
  return kKernels<std::int32_t>;
}

}  // namespace ondelet::kernels
