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
  /// Noise that is not white is stronger at coarse scales, and gets one more level. `packets` mixes in the estimate
  /// of `packet_frame`.
  DirectionalEstimator(DenoiseMethod method, const Wavelet& wavelet, bool white, bool packets);

  /// The smooth ones, the oriented ones, and then any of packets.
  const std::vector<Frame>& frames() const { return frames_; }
  /// The farthest pixel that a result depends on.
  Index reach() const;

  /// The noise over `area`. `noisy` covers `reach()` more, and a width of at least `DenoiseKernels::kMinCount`.
  PlaneRegion noise(const DirectionalModel& model, const PlaneRegion& noisy, const Rect& area,
                    const TaskContext& context) const;

 private:
  PlaneRegion directionlet_noise(const DirectionalModel& model, const PlaneRegion& noisy, const Rect& area,
                                 const TaskContext& context) const;

  DenoiseMethod method_;
  std::vector<Frame> frames_;
  std::size_t smooth_frames_ = 0;
  std::size_t oriented_frames_ = 0;
};

}  // namespace ondelet::restore
