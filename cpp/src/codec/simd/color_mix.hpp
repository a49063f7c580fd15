#pragma once

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels {

/// How one or three interleaved channels and as many planes turn into each other.
struct ColorMix {
  int channels = 1;
  /// An output is (m[0] * in[0] + m[1] * in[1]) + m[2] * in[2], for its row m.
  float matrix[3][3] = {};
  /// The range of the samples. Planes are centred on the middle, `least + (most - least + 1) / 2`.
  std::int32_t least = 0;
  std::int32_t most = 0;
  /// If set, a step lies between `matrix` and the samples: three values, centred as samples are, have `centre` added
  /// and are squared, then mixed by `cone_matrix`, and their square roots lose `centre` again.
  bool has_cones = false;
  float cone_matrix[3][3] = {};
  float centre = 0;
};

template <class Sample>
struct ColorMixKernels {
  void (*to_planes)(const ColorMix& mix, const Sample* samples, std::ptrdiff_t count, float* const* planes);
  /// Rounds halves up, and clamps.
  void (*to_samples)(const ColorMix& mix, const float* const* planes, std::ptrdiff_t count, Sample* samples);
};

}  // namespace ondelet::kernels
