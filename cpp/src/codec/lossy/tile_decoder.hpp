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

/// False from a few symbols after the bytes of a cut piece have run out, when zeros make every bit a set one.
inline bool is_sound(const SymbolReader& reader, bool is_cut) {
  return !is_cut || reader.coder.settles(entropy::kCertain - 1);
}

/// Returns the planes whose details it wrote: those of the others are zero, and are left unset. A piece that `is_cut`
/// is decoded as far as its bytes go.
PerPlane<bool> decode_tile(SymbolReader& reader, bool is_cut, const CodingParams& params, const Tile& tile);

}  // namespace ondelet::codec::lossy
