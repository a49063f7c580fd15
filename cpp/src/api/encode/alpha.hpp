#pragma once

// `alpha_error` and `drop_hidden`, for images of uint8 and uint16.

#include "base/image.hpp"
#include "base/task_context.hpp"

namespace ondelet::api {

/// Rounds in place to a grid that holds 0 and `opaque`, and on which rounding again changes nothing.
void round_alpha(const MutableImageView& alpha, int error, int opaque);

/// The pixels whose alpha is at most `threshold`.
Index count_hidden(const ImageView& alpha, int threshold);
/// Gives them the colours that they have in `originals`.
void restore_hidden(const ImageView& originals, const MutableImageView& colors, const ImageView& alpha, int threshold);
/// Whether most other pixels have the very colour of the one above, as in a drawing.
bool shows_drawing(const ImageView& colors, const ImageView& alpha, int threshold);
/// Gives the hidden ones the colour that most of the outline has. One colour suits a coder of exact or drawn pixels,
/// and this one leaves the least edge to code, and to tint a reduced image.
void flatten_hidden(const MutableImageView& colors, const ImageView& alpha, int threshold);
/// Continues the other pixels' colours smoothly through them. That suits a wavelet coder, and leaves no foreign colour
/// for a reduced image to pick up.
void smooth_hidden(const MutableImageView& colors, const ImageView& alpha, int threshold, const TaskContext& context);

}  // namespace ondelet::api
