#pragma once

#include "codec/tiling.hpp"

namespace ondelet::codec::exact {

/// Method 0, for lossless and bounded-error files. docs/format/exact.md specifies it.
container::Decoder decoder();

void decode(const container::DecodeJob& job, const TaskContext& context);
Tiling tiling_of(const container::StreamFormat& format);

}  // namespace ondelet::codec::exact
