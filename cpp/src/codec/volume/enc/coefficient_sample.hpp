#pragma once

#include <vector>

#include "codec/volume/enc/sheet_encoder.hpp"

namespace ondelet::codec::volume {

/// The wavelet coefficients of a run's planes at the same few places. Transforms from plane to plane commute with that
/// within a plane, so these are enough to choose one, and to foresee what a step will give.
class CoefficientSample {
 public:
  CoefficientSample() = default;
  CoefficientSample(const container::StreamFormat& format, const std::vector<float*>& planes, Effort effort,
                    const TaskContext& context);

  /// Each finds the transform that leaves the fewest bits at this step, and applies it to the sample.
  AxisTransform transform_channels(double step);
  AxisTransform transform_stack(double step);

  /// For all channels of one place along the stack.
  double bits(Index image, double step) const;
  double squared_error(Index image, double step) const;

 private:
  std::vector<float*> planes_in(std::vector<float>& values) const;
  double bits_of(const float* plane, double step) const;
  AxisTransform best_transform(Index length, Index stride, const std::vector<Index>& firsts, double step);

  Index images_ = 0;
  Index channels_ = 0;
  SheetModel model_{};
  /// For each place, the coefficients that it stands for.
  std::vector<float> weights_;
  /// Plane after plane.
  std::vector<float> values_;
};

}  // namespace ondelet::codec::volume
