#pragma once

#include <vector>

#include "api/encode/encode_candidate.hpp"
#include "base/distortion.hpp"

namespace ondelet::api {

/// Measures how far files lie from a request's array. An alpha is left out, and so is the colour that it may drop.
class ErrorMeter {
 public:
  ErrorMeter(const Request& request, Execution execution, const TaskContext& context);

  /// From the least to the greatest sample that is data.
  double range() const;
  /// In squares of `unit`, by really decoding: of the poorest image under a PSNR target, and else of all together.
  double mean_squared_error(const EncodeCandidate& candidate, double unit) const;
  /// The widest `max_error` whose grid leaves about this RMSE, judged from some of the samples.
  double bound_for(double rmse) const;

 private:
  std::vector<ImageView> colors_of(const Stack& stack) const;

  const Request& request_;
  Execution execution_;
  TaskContext context_;
  std::vector<ImageView> images_;
};

}  // namespace ondelet::api
