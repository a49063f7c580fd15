#pragma once

// An array that is stored as a grid of parts, each a whole file. So it can be written without ever being in memory.

#include <vector>

#include "container/header.hpp"

namespace ondelet::container {

/// Some images of the stack, and an area of each.
struct Part {
  Index first_image = 0;
  Index images = 0;
  Rect area;
};

/// Parts are numbered with their columns varying fastest, then their rows, then their images.
class PartGrid {
 public:
  /// The header must have `part_sides`.
  explicit PartGrid(const Header& header);

  const PartSides& sides() const { return sides_; }
  Index count() const { return ceil_div(axes_.images, sides_.images) * down_ * across_; }
  /// The part that holds this pixel.
  Index number_at(Index image, Index row, Index col) const {
    return (image / sides_.images * down_ + row / sides_.rows) * across_ + col / sides_.cols;
  }
  Part part(Index number) const;
  /// Of a part's own array: images, rows, columns and, if the whole has them, channels.
  std::vector<Index> shape_of(Index number) const;
  std::optional<int> channel_axis() const { return axes_.channel ? std::optional(3) : std::nullopt; }
  /// To end a message that counts images and rows from the part's first.
  std::string where(Index number) const;

 private:
  Axes axes_;
  PartSides sides_;
  Index down_;
  Index across_;
};

/// Of the first stream of an array that has samples, be it in a part or not.
StreamPlace first_place(Header header);

}  // namespace ondelet::container
