#pragma once

#include <optional>

#include "restore/upscale/local_class.hpp"
#include "restore/upscale/scale.hpp"

namespace ondelet::restore {

/// One octave of `upscale`, for any method.
class Doubler {
 public:
  /// Refuses options that are out of range.
  explicit Doubler(const UpscaleOptions& options);

  Samples operator()(SamplesView small, const Scale& scale, const TaskContext& context) const;

 private:
  SamplingModel model_;
  UpscaleMethod method_;
  int iterations_ = 0;
  std::optional<Bounds> bounds_;
  /// Zero-fill has none.
  std::optional<Interpolator> first_;
  std::optional<LocalInterpolator> local_;
};

}  // namespace ondelet::restore
