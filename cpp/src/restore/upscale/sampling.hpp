#pragma once

// Each sampling model is the low band of a wavelet, so the rest of that wavelet's bands are what a small image lacks.

#include <vector>

#include "base/task_context.hpp"
#include "lifting/lifting.hpp"
#include "ondelet/upscale.hpp"

namespace ondelet::restore {

using Samples = Plane<double>;
using SamplesView = PlaneView<const double>;
using Subbands = transform::Quad<Samples>;

/// Whether neighbouring small pixels share large ones, so that the low band cannot be met block by block.
constexpr bool has_overlapping_filters(SamplingModel model) {
  return model == SamplingModel::cdf97 || model == SamplingModel::cdf53;
}

/// The low band has the image's own scale, and errors in all four bands weigh about alike.
Subbands split(SamplingModel model, SamplesView large, const TaskContext& context);
/// The rows x cols image that has the low band `small` and the details of `bands`.
Samples merge(SamplingModel model, SamplesView small, const Subbands& bands, Index rows, Index cols,
              const TaskContext& context);
/// `large`, with its low band replaced.
Samples constrained(SamplingModel model, SamplesView small, SamplesView large, const TaskContext& context);
/// Brings `large` inside the bounds while keeping its low band, if both can be had.
void keep_within(const Bounds& bounds, SamplingModel model, SamplesView small, Samples& large,
                 const TaskContext& context);

/// Coefficient n is the sum of taps[k] * x[2n + first + k].
struct Taps {
  Index first = 0;
  std::vector<double> taps;
};
Taps low_pass(SamplingModel model);
Taps high_pass(SamplingModel model);

/// The pixel that stands for any position along a large image's side.
Index fold_large(SamplingModel model, Index position, Index side);
/// The same for a small image, so that it stays the large one's low band beyond the borders.
Index fold_small(SamplingModel model, Index position, Index side);

/// `area` of a plane, with `fold` giving what lies beyond its borders.
Samples extended(SamplesView plane, const Rect& area, SamplingModel model, Index (*fold)(SamplingModel, Index, Index));

}  // namespace ondelet::restore
