#pragma once

// The smooth, oriented and combined estimates (Velisavljević, algorithm 6.2).

#include <vector>

#include "ondelet/denoise.hpp"
#include "restore/denoise/bands.hpp"

namespace ondelet::restore {

/// What a plane's estimator needs to know of the whole image.
struct DirectionalModel {
  /// For each frame.
  std::vector<std::vector<BandModel>> bands;
  /// What stands for one grey level of an 8-bit photograph.
  float grey_level = 1;
};

class DirectionalEstimator {
 public:
  /// Noise that is not white is stronger at coarse scales, and gets one more level.
  DirectionalEstimator(DenoiseMethod method, bool white);

  /// The smooth ones, and then the oriented ones.
  const std::vector<Frame>& frames() const { return frames_; }
  /// The farthest pixel that a result depends on.
  Index reach() const;

  /// The noise over `area`. `noisy` covers `reach()` more, and a width of at least `DenoiseKernels::kMinCount`.
  PlaneRegion noise(const DirectionalModel& model, const PlaneRegion& noisy, const Rect& area,
                    const TaskContext& context) const;

 private:
  DenoiseMethod method_;
  std::vector<Frame> frames_;
  std::size_t smooth_frames_ = 0;
};

}  // namespace ondelet::restore
