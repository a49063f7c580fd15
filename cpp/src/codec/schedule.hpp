#pragma once

// How the encoder and the decoder share their work out among threads, and report it.

#include <cmath>

#include "base/task_context.hpp"
#include "codec/layout.hpp"

namespace ondelet::codec {

/// Calls `work(set, context)` for each set of channels.
template <class Work>
void for_each_set(Index sets, const TaskContext& context, Work work) {
  if (sets == 1) {
    work(0, context);
  } else {
    context.parallel_for(sets, [&](Index set) { work(set, context.silent()); });
  }
}

/// Tile `i` of those tiles, counted in rows.
inline Rect nth_tile(const Rect& tiles, Index i) {
  return {tiles.top + i / tiles.cols, tiles.left + i % tiles.cols, 1, 1};
}

/// Calls `work(area, piece, i)` for each of those tiles of a level.
template <class Work>
void for_each_tile(const Layout& layout, int level, const Rect& tiles, const TaskContext& context, Work work) {
  context.parallel_for(tiles.rows * tiles.cols, [&](Index i) {
    const Rect tile = nth_tile(tiles, i);
    work(layout.area_of(level, tile), layout.piece_of(level, tile.top, tile.left), i);
  });
}

/// The share of the progress of a level that is `depth` above the last: each takes about as long as all before it.
inline TaskContext level_share(const TaskContext& context, int depth) {
  return context.part(std::ldexp(0.5, -depth), std::ldexp(1.0, -depth));
}

}  // namespace ondelet::codec
