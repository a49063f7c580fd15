#pragma once

#include "base/image.hpp"

namespace ondelet::codec::mixed {

/// Whether a few rows show what cameras do not make: edges that run on unchanged, thin strokes between flat
/// areas, sharp marks in one vivid colour, or mostly flat colour.
bool may_hold_drawing(const ImageView& image);

}  // namespace ondelet::codec::mixed
