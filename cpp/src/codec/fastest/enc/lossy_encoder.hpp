#pragma once

#include "codec/enc/pyramid.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::fastest {

container::Coder lossy_coder();

/// Codes an image's transform at one step.
container::Pieces encode_pyramids(const Pyramids& pyramids, Tune tune, int step_code, const TaskContext& context);

}  // namespace ondelet::codec::fastest
