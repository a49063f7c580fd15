#include "codec/simd/color_mix.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

inline float mixed(const float (&row)[3], const float (&in)[3]) {
  return (row[0] * in[0] + row[1] * in[1]) + row[2] * in[2];
}

inline std::int32_t half_range(const ColorMix& mix) { return (mix.most - mix.least + 1) / 2; }

/// The same in both directions, but for the matrix.
inline void mix_squares(const ColorMix& mix, float (&values)[3]) {
  float squares[3];
  for (int c = 0; c < 3; ++c) {
    const float root = max(values[c] + mix.centre, 0.0F);
    squares[c] = root * root;
  }
  for (int c = 0; c < 3; ++c) values[c] = __builtin_sqrtf(max(mixed(mix.cone_matrix[c], squares), 0.0F)) - mix.centre;
}

template <bool cones, class Sample>
inline void three_to_planes(const ColorMix mix, const Sample* __restrict samples, std::ptrdiff_t count,
                            float* __restrict first, float* __restrict second, float* __restrict third) {
  const std::int32_t middle = mix.least + half_range(mix);
  for (std::ptrdiff_t x = 0; x < count; ++x) {
    const Sample* pixel = samples + 3 * x;
    float values[3];
    for (int c = 0; c < 3; ++c) values[c] = static_cast<float>(pixel[c] - middle);
    if constexpr (cones) mix_squares(mix, values);
    first[x] = mixed(mix.matrix[0], values);
    second[x] = mixed(mix.matrix[1], values);
    third[x] = mixed(mix.matrix[2], values);
  }
}

template <class Sample>
void to_planes(const ColorMix& given, const Sample* __restrict samples, std::ptrdiff_t count, float* const* planes) {
  const ColorMix mix = given;
  float* first = planes[0];
  if (mix.channels == 1) {
    const std::int32_t middle = mix.least + half_range(mix);
    for (std::ptrdiff_t x = 0; x < count; ++x) {
      first[x] = static_cast<float>(samples[x] - middle);
    }
  } else if (mix.has_cones) {
    three_to_planes<true>(mix, samples, count, first, planes[1], planes[2]);
  } else {
    three_to_planes<false>(mix, samples, count, first, planes[1], planes[2]);
  }
}

inline std::int32_t rounded(const ColorMix& mix, float value) {
  const float lifted = value + (static_cast<float>(half_range(mix)) + 0.5F);
  return static_cast<std::int32_t>(min(max(lifted, 0.0F), static_cast<float>(mix.most - mix.least))) + mix.least;
}

template <bool cones, class Sample>
inline void three_to_samples(const ColorMix mix, const float* first, const float* second, const float* third,
                             std::ptrdiff_t count, Sample* __restrict samples) {
  for (std::ptrdiff_t x = 0; x < count; ++x) {
    const float planes[3] = {first[x], second[x], third[x]};
    float values[3];
    for (int c = 0; c < 3; ++c) values[c] = mixed(mix.matrix[c], planes);
    if constexpr (cones) mix_squares(mix, values);
    for (int c = 0; c < 3; ++c) samples[3 * x + c] = static_cast<Sample>(rounded(mix, values[c]));
  }
}

template <class Sample>
void to_samples(const ColorMix& given, const float* const* planes, std::ptrdiff_t count, Sample* __restrict samples) {
  const ColorMix mix = given;
  const float* first = planes[0];
  if (mix.channels == 1) {
    for (std::ptrdiff_t x = 0; x < count; ++x)
      samples[x] = static_cast<Sample>(rounded(mix, mix.matrix[0][0] * first[x]));
  } else if (mix.has_cones) {
    three_to_samples<true>(mix, first, planes[1], planes[2], count, samples);
  } else {
    three_to_samples<false>(mix, first, planes[1], planes[2], count, samples);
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
