#pragma once

// Photon noise and volumes, as problems of Gaussian noise in images. A slab is a few neighbouring slices of a volume,
// or one image, with any photon noise stabilised. Its slices become channels, whose principal axes then gather what
// they share.

#include <functional>

#include "base/stack.hpp"
#include "restore/denoise/statistics.hpp"

namespace ondelet::restore {

/// The slices of a slab, where a volume has that many. One starts at every slice, which gains more than thicker slabs
/// at wider steps do.
constexpr Index kSlabSlices = 4;

/// `estimate_statistics`, for options with photon noise or a volume.
Statistics estimate_slab_statistics(const ArrayView& image, const DenoiseOptions& options, const TaskContext& context);

/// Denoises one slab, which is a packed image of doubles, and is told which of how many it is.
using SlabDenoiser = std::function<void(const ArrayView& slab, const MutableArrayView& out, Index number, Index count)>;

/// Each slice becomes a weighted mean of its estimates in the slabs that hold it.
void denoise_slabs(const Statistics& statistics, const ArrayView& image, const MutableStack& out,
                   const SlabDenoiser& denoise);

}  // namespace ondelet::restore
