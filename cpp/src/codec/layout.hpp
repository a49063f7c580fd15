#pragma once

#include "base/integers.hpp"
#include "ondelet/plane.hpp"

namespace ondelet::codec {

constexpr int kMaxLevels = 9;
/// No tile has more rows or columns in a band.
constexpr int kLargestTile = 256;
/// Tiles start on multiples of this in their bands.
constexpr int kTileAlignment = 16;

/// How an image is cut into levels, tiles and pieces, which follows from its size alone. Level 0 is the finest.
class Layout {
 public:
  Layout(Index rows, Index cols);

  int levels() const { return levels_; }
  /// The plane that `level` splits. Its low band is `plane(level + 1)`.
  Rect plane(int level) const { return {0, 0, halved(rows_, level), halved(cols_, level)}; }
  /// How many of the first `level` levels really split an axis: one of a single sample is left alone.
  int row_splits(int level) const { return std::min(level, bit_width(rows_ - 1)); }
  int col_splits(int level) const { return std::min(level, bit_width(cols_ - 1)); }

  /// The first tile of a level's grid, which may start outside the bands and end outside them.
  Rect first_tile(int level) const;
  /// The rows and columns of tiles that meet `area` of a level's bands.
  Rect tiles_over(int level, const Rect& area) const;
  Rect all_tiles(int level) const { return tiles_over(level, plane(level + 1)); }
  /// The part of the low band that those tiles cover.
  Rect area_of(int level, const Rect& tiles) const;

  /// Such a level has one tile, and shares piece 0 with the header and the coarser levels.
  bool in_first_piece(int level) const;
  Index piece_of(int level, Index tile_row, Index tile_col) const;
  Index pieces() const { return pieces_before(-1); }

 private:
  Index pieces_before(int level) const;

  Index rows_;
  Index cols_;
  int levels_ = 1;
};

}  // namespace ondelet::codec
