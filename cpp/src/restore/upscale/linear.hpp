#pragma once

// Doubling by fixed linear filters.

#include <array>
#include <vector>

#include "restore/upscale/sampling.hpp"

namespace ondelet::restore {

/// Weights for the small pixels within `radius` of one, row by row.
struct Stencil {
  Index radius = 0;
  std::vector<double> weights;

  static Stencil separable(const std::vector<double>& down, const std::vector<double>& across);
};

/// A stencil for each of the four large pixels (2y + i, 2x + j), row by row, round the small pixel (y, x).
using Interpolator = std::array<Stencil, 4>;

/// Both put the small pixels where the model has them.
Interpolator bilinear(SamplingModel model);
Interpolator bicubic(SamplingModel model);

Samples convolve(const Stencil& stencil, SamplingModel model, SamplesView small, const TaskContext& context);
Samples interpolate(const Interpolator& interpolator, SamplingModel model, SamplesView small,
                    const TaskContext& context);

Samples zero_fill(SamplingModel model, SamplesView small, const TaskContext& context);

}  // namespace ondelet::restore
