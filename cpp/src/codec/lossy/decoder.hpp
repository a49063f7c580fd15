#pragma once

#include "codec/lossy/model.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::lossy {

/// Method 1, which docs/format/lossy.md specifies.
container::Decoder decoder();

/// Training gives its own `model`, in place of the one that the stream names.
void decode(const container::DecodeJob& job, const TaskContext& context, const Model* model = nullptr);

}  // namespace ondelet::codec::lossy
