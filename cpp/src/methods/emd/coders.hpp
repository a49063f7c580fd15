#pragma once

#include <vector>

#include "container/coder.hpp"

namespace ondelet::methods {

/// Linderhed's coders on empirical modes and variable sampling. Their ids start at 32.
std::vector<container::Coder> emd_coders();

/// The settings that a piece of the coder with that id holds for each component, plane by plane and finest first.
std::vector<MethodOptions> emd_components(int id, const container::DecodeJob& job, ByteView piece,
                                          const TaskContext& context);

}  // namespace ondelet::methods
