#pragma once

#include <vector>

#include "codec/volume/scaling.hpp"

namespace ondelet::codec::volume {

/// The samples of a run that `scaling` does not take.
container::Pieces encode_mask(const container::EncodeJob& job, const Scaling& scaling, const TaskContext& context);

/// What brings each of the `decoded` samples within the format's bound.
container::Pieces encode_corrections(const container::EncodeJob& job, const Scaling& scaling,
                                     const std::vector<ImageView>& decoded, const TaskContext& context);

}  // namespace ondelet::codec::volume
