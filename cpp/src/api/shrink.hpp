#pragma once

// Regions and previews for coders that cannot make them.

#include <cstdint>
#include <optional>

#include "base/image.hpp"
#include "base/task_context.hpp"

namespace ondelet::api {

/// The part of a `rows` x `cols` image that `region` of its reduced version is made from.
Rect footprint(const Rect& region, int reduce, Index rows, Index cols);

/// Fills `target` with `region` of the reduced image, from `source`, which holds `area` of the full one. Sample (y, x)
/// is a tent-weighted mean around (y, x) * 2^reduce. Nodata, NaN and infinities are kept where they are the centre,
/// and left out of other means.
void shrink(const ImageView& source, const Rect& area, int reduce, const Rect& region,
            std::optional<std::uint64_t> nodata, const MutableImageView& target, const TaskContext& context);

}  // namespace ondelet::api
