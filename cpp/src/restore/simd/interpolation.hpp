#pragma once

#include <cstddef>

namespace ondelet::kernels {

/// Quadratic interpolation of a row of patches (Solé and Salembier): x = R B (Bᵀ R B + slack)⁻¹ b, where R is the
/// covariance of the training patches plus some of a global class.
///
/// A patch's variables are its constraints, then any differences between its pixels, then its pixels. The columns of
/// B are the first `observed` of them. A penalty is an observation of zero, with the reciprocal of its weight as slack.
struct PatchProblem {
  int constraints;
  int first_pixel;
  int variables;
  int observed;
  int training_patches;

  /// Where the first patch of the row finds each constraint's value, and [training patch][variable] each sample.
  /// The next patch finds them one further on.
  const std::ptrdiff_t* known_at;
  const std::ptrdiff_t* training_at;
  /// The square root of each training patch's weight.
  const float* root_weights;
  /// [variable][variable], scaled by the variance of each patch's constraints plus `least_variance`.
  const float* global_class;
  float least_variance;
  /// For each variable.
  const float* slack;

  /// Pixels that pass these are held to them, and the patch is solved again. It needs every variable observed.
  bool bounded;
  float lowest;
  float highest;
};

struct InterpolationKernels {
  /// `count` is a multiple of this.
  static constexpr int kRun = 16;

  /// In floats.
  std::ptrdiff_t (*scratch_size)(const PatchProblem& problem);
  /// Writes a row of `count` values for each pixel of the patch. The bits are the same at every level.
  void (*solve_patches)(const PatchProblem& problem, const float* samples, std::ptrdiff_t count, float* pixels,
                        std::ptrdiff_t stride, float* aligned_scratch);
};

}  // namespace ondelet::kernels
