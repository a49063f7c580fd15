#include "restore/upscale/linear.hpp"

#include <cmath>

#include "lifting/simd/lifting.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::restore {
namespace {

constexpr Index kStripRows = 32;

Interpolator from_kernel(SamplingModel model, double (*kernel)(double distance)) {
  constexpr int kRadius = 2;
  std::array<std::vector<double>, 2> phases;
  for (int phase = 0; phase < 2; ++phase) {
    const double place = phase / 2.0 - (model == SamplingModel::average ? 0.25 : 0);
    for (int k = -kRadius; k <= kRadius; ++k) phases[phase].push_back(kernel(std::abs(k - place)));
  }
  Interpolator interpolator;
  for (int i = 0; i < 4; ++i) interpolator[i] = Stencil::separable(phases[i / 2], phases[i % 2]);
  return interpolator;
}

/// `padded` has the stencil's radius more on every side than the `count` results, whose first row is its row 0.
void convolve_row(const Stencil& stencil, const Samples& padded, Index y, double* out, Index count) {
  const Index side = 2 * stencil.radius + 1;
  std::vector<const double*> rows;
  std::vector<double> weights;
  for (Index k = 0; k < side * side; ++k) {
    if (stencil.weights[k] == 0) continue;
    rows.push_back(padded.row(y + k / side) + k % side);
    weights.push_back(stencil.weights[k]);
  }
  kernels::active<kernels::LiftingKernels<double>>().lift(out, nullptr, rows.data(), weights.data(),
                                                          static_cast<int>(rows.size()), 1, count);
}

}  // namespace

Stencil Stencil::separable(const std::vector<double>& down, const std::vector<double>& across) {
  Stencil stencil{static_cast<Index>(down.size() / 2), {}};
  for (const double vertical : down) {
    for (const double horizontal : across) stencil.weights.push_back(vertical * horizontal);
  }
  return stencil;
}

Interpolator bilinear(SamplingModel model) {
  return from_kernel(model, [](double d) { return std::max(0.0, 1 - d); });
}

Interpolator bicubic(SamplingModel model) {
  // Keys's cubic convolution, with a = -1/2.
  return from_kernel(model, [](double d) {
    return d < 1 ? (1.5 * d - 2.5) * d * d + 1 : d < 2 ? ((2.5 - 0.5 * d) * d - 4) * d + 2 : 0;
  });
}

Samples convolve(const Stencil& stencil, SamplingModel model, SamplesView small, const TaskContext& context) {
  Samples result(small.rows, small.cols);
  context.parallel_ranges(small.rows, kStripRows, [&](Index begin, Index end) {
    const Rect strip{begin, 0, end - begin, small.cols};
    const Samples padded = extended(small, strip.grown(stencil.radius), model, fold_small);
    for (Index y = begin; y < end; ++y) convolve_row(stencil, padded, y - begin, result.row(y), small.cols);
  });
  return result;
}

Samples interpolate(const Interpolator& interpolator, SamplingModel model, SamplesView small,
                    const TaskContext& context) {
  const auto interleave = kernels::active<kernels::LiftingKernels<double>>().interleave;
  Samples large(2 * small.rows, 2 * small.cols);
  context.parallel_ranges(small.rows, kStripRows, [&](Index begin, Index end) {
    const Rect strip{begin, 0, end - begin, small.cols};
    const Samples padded = extended(small, strip.grown(interpolator[0].radius), model, fold_small);
    Samples halves(2, small.cols);
    for (Index y = 2 * begin; y < 2 * end; ++y) {
      for (int j = 0; j < 2; ++j) {
        convolve_row(interpolator[y % 2 * 2 + j], padded, y / 2 - begin, halves.row(j), small.cols);
      }
      interleave(halves.row(0), halves.row(1), large.row(y), large.cols());
    }
  });
  return large;
}

Samples zero_fill(SamplingModel model, SamplesView small, const TaskContext& context) {
  Subbands zeros;
  for (const auto band : {transform::kHL, transform::kLH, transform::kHH}) {
    zeros[band] = Samples(small.rows, small.cols, 0);
  }
  return merge(model, small, zeros, 2 * small.rows, 2 * small.cols, context);
}

}  // namespace ondelet::restore
