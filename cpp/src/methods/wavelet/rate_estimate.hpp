#pragma once

#include "container/coder.hpp"
#include "methods/wavelet/coefficient_buffer.hpp"

namespace ondelet::methods {

/// Roughly where a coder will stop, judged from a histogram of the magnitudes. Searches start here, and choices that
/// precede the coding take their Lagrange multiplier from it.
struct RateEstimate {
  /// The smallest magnitude that will be sent.
  double threshold = 0;
  double bytes = 0;
  /// The root of the sum of squares.
  double norm = 0;
};

RateEstimate estimate_rate(const container::EncodeJob& job, const CoefficientBuffer& buffer);

/// The slope of the rate-distortion curve of a bit-plane coder that ends at this threshold, in squared error a bit.
constexpr double kLambdaPerSquaredThreshold = 0.17;
inline double lambda_at_threshold(double threshold) { return kLambdaPerSquaredThreshold * threshold * threshold; }

/// A step so fine that, once rounded, the samples come back exactly.
double finest_step(const container::StreamFormat& format);

}  // namespace ondelet::methods
