#pragma once

#include "codec/lossy/logit.hpp"
#include "codec/lossy/tile_context.hpp"

namespace ondelet::codec::lossy {

/// One tile of one level. It depends on nothing but the low bands, which come filled; the other bands are rebuilt.
struct Tile {
  int level = 0;
  Rect area;
  PerPlane<Bands> bands;
};

void decode_tile(SymbolReader& reader, const CodingParams& params, const Tile& tile);

}  // namespace ondelet::codec::lossy
