#pragma once

#include "base/task_context.hpp"
#include "codec/mixed/enc/source.hpp"

namespace ondelet::codec::mixed {

/// The image, packed, with its drawn pixels replaced by a smooth surface through the others, of which there are some.
Bytes filled_background(const ImageView& image, Mask mask, const TaskContext& context);

}  // namespace ondelet::codec::mixed
