#pragma once

// An RMSE, a PSNR or a size for an array of measurements, which a transform, a grid or no loss at all may serve best.

#include "api/encode/encode_candidate.hpp"

namespace ondelet::api {

/// Whether a lossy request needs more than the coders of single pictures offer.
bool is_numeric(const Request& request);

/// Whether the request has a quality, and a `max_run` that joins images.
bool takes_runs_for_quality(const Request& request);
/// Codes runs with the error that the `independent` images have, and gives the smaller of the two files.
EncodeCandidate smaller_in_runs(const Request& request, EncodeCandidate independent, const Execution& execution,
                                const TaskContext& context);

/// For an array that is not empty. Only a size may be missed.
EncodeCandidate best_numeric_candidate(const Request& request, const Execution& execution, const TaskContext& context);

}  // namespace ondelet::api
