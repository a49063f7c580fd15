#pragma once

#include <vector>

#include "codec/volume/enc/run_encoder.hpp"

namespace ondelet::codec::volume {

/// Foresees the mean squared error of each image of a run, in squares of a unit, and learns from real trials.
class ErrorModel {
 public:
  /// `unit` is in the units of the samples. The run has chosen its transforms.
  ErrorModel(const RunEncoder& run, double unit);

  std::vector<double> errors(const RunEncoder::Steps& steps) const;
  double bits(const RunEncoder::Steps& steps) const;
  /// From now on, these steps are foreseen to give just these errors.
  void learn(const RunEncoder::Steps& steps, const std::vector<SquaredError>& measured);

  /// The steps with the fewest bits that leave no image with an error above `most`.
  RunEncoder::Steps steps_for(double most) const;

 private:
  const RunEncoder& run_;
  /// In the units of the planes.
  double unit_;
  /// How much of each coefficient's squared error falls on each image.
  Matrix shares_;
  std::vector<double> factors_;
};

}  // namespace ondelet::codec::volume
