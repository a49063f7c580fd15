#pragma once

// Regions and previews for coders that cannot make them.

#include <cstdint>
#include <optional>

#include "base/image.hpp"
#include "base/task_context.hpp"

namespace ondelet::api {

/// The part of a `rows` x `cols` image that `region` of its reduced version is made from.
Rect footprint(const Rect& region, int reduce, Index rows, Index cols);

/// What the samples mean.
struct Shrinking {
  std::optional<std::uint64_t> nodata;
  /// The last channel is an alpha, by which the colours are weighted too.
  bool has_alpha = false;
  /// They are labels, and have no mean.
  bool keeps_centre = false;
};

/// Fills `target` with `region` of the reduced image, from `source`, which holds `area` of the full one. Sample (y, x)
/// is a tent-weighted mean around (y, x) * 2^reduce. Nodata, NaN and infinities are kept where they are the centre,
/// and left out of other means.
void shrink(const ImageView& source, const Rect& area, int reduce, const Rect& region, const Shrinking& rule,
            const MutableImageView& target, const TaskContext& context);

}  // namespace ondelet::api
