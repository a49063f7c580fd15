#pragma once

// Estimating the noise in each band of a frame (Velisavljević, algorithm 6.1).

#include <vector>

#include "base/task_context.hpp"
#include "ondelet/denoise.hpp"
#include "restore/covariance.hpp"
#include "restore/denoise/frame.hpp"
#include "restore/simd/denoise.hpp"

namespace ondelet::restore {

struct BandModel {
  kernels::ScaleMixture mixture;
  /// The noise's standard deviation in the band.
  float deviation;
};

/// For each band but the low ones, the finest level first: the mean of y yᵀ over the neighbourhoods y that are centred
/// in `area`, on every `row_step`th row. The region reaches `analysis_reach` further.
std::vector<Matrix> band_covariances(const Frame& frame, const PlaneRegion& region, const Rect& area, Index row_step);

/// From the covariances of the noisy image and of the noise.
BandModel band_model(const Matrix& noisy, Matrix noise, DenoisePrior prior);

enum class Shrinkage { scale_mixture, threshold };

/// How far beyond an area `frame_noise` reads.
Index noise_reach(const Frame& frame);

/// The noise of `noisy`, over at least `area`, whose width is `DenoiseKernels::kMinCount` or more. `models` are in
/// the order of `band_covariances`.
PlaneRegion frame_noise(const Frame& frame, const std::vector<BandModel>& models, Shrinkage shrinkage,
                        const PlaneRegion& noisy, const Rect& area, const TaskContext& context);

}  // namespace ondelet::restore
