#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::volume {

/// Method 5, for lossy runs of any numbers. docs/format/volume.md specifies it.
container::Decoder decoder();

void decode(const container::DecodeJob& job, const TaskContext& context);

}  // namespace ondelet::codec::volume
