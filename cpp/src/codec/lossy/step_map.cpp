#include "codec/lossy/step_map.hpp"

#include <algorithm>

#include "base/scratch.hpp"
#include "codec/lossy/simd/masking.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::lossy {

void make_step_map(const CodingParams& params, int level, PlaneView<const float> low, PlaneView<float> scales) {
  const Masking& masking = *params.masking;
  const double knee = step_of(masking.knee * kKneeUnit) * low_gain(params.layout, level + 1);
  const kernels::MaskingLaw law{static_cast<float>(1 / (knee * knee)),
                                masking.strengths[std::min(level, kWeightedLevels - 1)], masking.limit};
  const auto& kernels = kernels::active<kernels::MaskingKernels>();
  const Index rows = halved(low.rows);
  Scratch scratch;
  const PlaneView<float> sums = scratch.take_plane<float>(2 * rows, halved(low.cols));
  for (Index y = 0; y < rows; ++y) {
    kernels.sum_across(low.row(2 * y), low.row(std::min(2 * y + 1, low.rows - 1)), low.cols, sums.row(y),
                       sums.row(rows + y));
  }
  for (Index y = 0; y < rows; ++y) {
    const Index around[] = {std::max<Index>(y - 1, 0), y, std::min(y + 1, rows - 1)};
    const float* const values[] = {sums.row(around[0]), sums.row(around[1]), sums.row(around[2])};
    kernels.scales(values, rows * sums.stride, sums.cols, law, scales.row(2 * y));
    if (2 * y + 1 < low.rows) std::copy_n(scales.row(2 * y), low.cols, scales.row(2 * y + 1));
  }
}

}  // namespace ondelet::codec::lossy
