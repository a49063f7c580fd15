#pragma once

#include <optional>

#include "codec/mixed/pixel_model.hpp"
#include "codec/mixed/restoration.hpp"

namespace ondelet::codec::mixed {

/// The top rows of a tile of the drawing.
class DecodedTile {
 public:
  /// Decodes what the first `rows` depend on, from a piece that is not empty. If the piece is not `whole`, the rows
  /// that its bytes do not reach stay clear.
  DecodedTile(ByteView piece, bool whole, const Rect& tile, Index channels, Index rows, const TaskContext& context);

  /// Calls `visit(x - left, colour)` for those of `count` pixels from (y, left) on that are not clear.
  template <class Visit>
  void for_each_drawn(Index y, Index left, Index count, Visit visit) const {
    if (y >= sound_rows_) return;
    const Canvas& canvas = model_->canvas();
    const Index up = canvas.stride();
    const ColorIndex* pixel = canvas.indices(canvas.position(y, left));
    for (Index x = 0; x < count; ++x, ++pixel) {
      if (*pixel != kClear)
        visit(x, is_level(pixel, up) ? palette_[*pixel] : restored(pixel, up, palette_, restoration_));
    }
  }

 private:
  Restoration restoration_;
  Palette palette_;
  std::optional<PixelModel> model_;
  Index sound_rows_ = 0;
};

}  // namespace ondelet::codec::mixed
