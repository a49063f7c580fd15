#pragma once

#include <functional>
#include <memory>

#include "codec/exact/lane_coders.hpp"
#include "codec/exact/learner.hpp"
#include "codec/exact/planes.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::exact {

using LearnerSource = std::function<std::shared_ptr<Learner>(int config, int role)>;

/// The model for photographs and measurements: local least squares predicts each sample, and a small network that
/// keeps learning corrects the prediction and gives its spread. Training passes learners of its own.
std::unique_ptr<PlanesModel> learning_model(const PlanesFormat& format, int config, LaneCoders& lanes,
                                            kernels::CpuLevel level = kernels::active_level(),
                                            const LearnerSource& learners = starting_learner);
Index learning_model_memory(Index rows, Index cols, Index planes, Index images);

}  // namespace ondelet::codec::exact
