#pragma once

// An RMSE, a PSNR or a size for an array of measurements, which a transform, a grid or no loss at all may serve best.

#include "api/encode/encode_candidate.hpp"

namespace ondelet::api {

/// Whether a lossy request needs more than the coders of single pictures offer.
bool is_numeric(const Request& request);

/// For an array that is not empty. Only a size may be missed.
EncodeCandidate best_numeric_candidate(const Request& request, const Execution& execution, const TaskContext& context);

}  // namespace ondelet::api
