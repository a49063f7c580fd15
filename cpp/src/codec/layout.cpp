#include "codec/layout.hpp"

namespace ondelet::codec {
namespace {

constexpr Index kLargestTopBand = 8;
constexpr Index kLargestSharedBand = 1024;
/// Above this many pixels, tiles are smaller: it costs a few bytes, and makes a region quicker to decode.
constexpr Index kLargeImage = Index{1} << 25;
/// Above this many pixels, small bands have smaller tiles, or one thread would code them while the others wait.
constexpr Index kThreadedImage = Index{1} << 22;
constexpr Index kSmallBand = Index{1} << 17;

/// Tiles of about one size share the work out evenly.
Index even_share(Index side, Index most) { return round_up(ceil_div(side, ceil_div(side, most)), kTileAlignment); }

}  // namespace

Layout::Layout(Index rows, Index cols) : rows_(rows), cols_(cols) {
  while (levels_ < kMaxLevels && halved(std::max(rows, cols), levels_) > kLargestTopBand) ++levels_;
}

Rect Layout::first_tile(int level) const {
  const Rect band = plane(level + 1);
  const bool large = rows_ > kLargeImage / cols_;
  const bool shared = rows_ > kThreadedImage / cols_ && band.rows <= kSmallBand / band.cols;
  const Index most_rows = kLargestTile >> (large ? std::min(level, 2) : shared ? 1 : 0);
  const Index most_cols = large ? std::min<Index>(most_rows, kLargestTile / 2) : most_rows;
  // Were the grids of two levels in line, the margin that synthesis reads would pull in more tiles on every side.
  const auto start = [&](Index side, Index most) -> Index { return large && side > most ? -kTileAlignment : 0; };
  return {start(band.rows, most_rows), start(band.cols, most_cols), even_share(band.rows, most_rows),
          even_share(band.cols, most_cols)};
}

Rect Layout::tiles_over(int level, const Rect& area) const {
  const Rect tile = first_tile(level);
  const Rect on_grid = area.shifted(-tile.top, -tile.left);
  const Index top = on_grid.top / tile.rows;
  const Index left = on_grid.left / tile.cols;
  return {top, left, ceil_div(on_grid.bottom(), tile.rows) - top, ceil_div(on_grid.right(), tile.cols) - left};
}

Rect Layout::area_of(int level, const Rect& tiles) const {
  const Rect tile = first_tile(level);
  const Rect area{tiles.top * tile.rows, tiles.left * tile.cols, tiles.rows * tile.rows, tiles.cols * tile.cols};
  return area.shifted(tile.top, tile.left).intersected(plane(level + 1));
}

bool Layout::in_first_piece(int level) const {
  const Rect tiles = all_tiles(level);
  const Rect band = plane(level + 1);
  return tiles.rows == 1 && tiles.cols == 1 && band.rows * band.cols <= kLargestSharedBand;
}

Index Layout::pieces_before(int level) const {
  Index count = 1;
  for (int coarser = levels_ - 1; coarser > level; --coarser) {
    const Rect tiles = all_tiles(coarser);
    if (!in_first_piece(coarser)) count += tiles.rows * tiles.cols;
  }
  return count;
}

Index Layout::piece_of(int level, Index tile_row, Index tile_col) const {
  return in_first_piece(level) ? 0 : pieces_before(level) + tile_row * all_tiles(level).cols + tile_col;
}

}  // namespace ondelet::codec
