#pragma once

#include <cstddef>

namespace ondelet::kernels {

/// Bayes least squares under a Gaussian scale mixture, for one band (Velisavljević, equations 6.10 to 6.16). Entries
/// past `size` are zero.
struct ScaleMixture {
  static constexpr int kMaxNeighbours = 14;
  static constexpr int kMinScales = 7;
  static constexpr int kMaxScales = 13;

  int size;
  /// How many values of z there are: one of the two above.
  int scales;
  /// M⁻¹, which takes a neighbourhood y to v.
  float whitening[kMaxNeighbours][kMaxNeighbours];
  /// log2 p(z | y) is, but for a constant, `log_prior` plus the sum of `log_weight` * v².
  float log_prior[kMaxScales];
  float log_weight[kMaxNeighbours][kMaxScales];
  /// Given z, the noise in the centre coefficient is the sum of `noise_weight` * v.
  float noise_weight[kMaxNeighbours][kMaxScales];
};

/// Square patches that look alike, the first being the one that they were matched to.
struct PatchGroup {
  static constexpr int kSide = 8;
  static constexpr int kMinPatches = 32;
  static constexpr int kMaxPatches = 48;
  /// Matches lie from -kRadius to kRadius - 1 pixels away along each axis.
  static constexpr int kRadius = 16;

  /// One of the two above.
  int size;
  int down[kMaxPatches];
  int across[kMaxPatches];
};

/// They give the same bits at every level, and wherever in a row a sample lies.
struct DenoiseKernels {
  static constexpr int kMinCount = 16;

  /// The expected noise in `count` >= kMinCount coefficients. `neighbours` has a row for each of the mixture's.
  void (*mixture_noise)(const ScaleMixture& mixture, const float* const* neighbours, float* noise,
                        std::ptrdiff_t count);

  /// Fills `group` with the patches nearest to the one at `corners`, which has a pointer into each of the planes.
  void (*match_patches)(const float* const* corners, int planes, std::ptrdiff_t stride, PatchGroup& group);

  /// Adds each patch's weighted noise Y (XᵀX + D)⁻¹ D to `sums`, and its weight to `weights` at its corner. The columns
  /// of X and Y are the patches of `pilot` and `noisy`. D is the patch's area times `strength` times `correlation`,
  /// which is size x size, or null for the identity. The four planes are given at the first patch, and share a stride.
  void (*group_noise)(const PatchGroup& group, const float* pilot, const float* noisy, const float* correlation,
                      float strength, std::ptrdiff_t stride, float* sums, float* weights);
};

}  // namespace ondelet::kernels
