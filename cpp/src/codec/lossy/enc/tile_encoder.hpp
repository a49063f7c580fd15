#pragma once

#include "codec/lossy/enc/band_quantizer.hpp"
#include "codec/lossy/tile_decoder.hpp"

namespace ondelet::codec::lossy {

/// Lets training see what the networks see.
class TileObserver {
 public:
  virtual ~TileObserver() = default;
  /// After each diagonal of a band is coded.
  virtual void values(const Diagonal& diagonal, const std::int32_t* values) = 0;
  /// After a band is coded, and before the context counts it as finished.
  virtual void band(TileContext& context, int plane, int detail, const Blocks& coded) = 0;
  /// Before the tile is filtered.
  virtual void tile(TileContext& context, const Rect& area, const PerPlane<Bands>& rebuilt) = 0;
};

/// Detail bands without data are not rebuilt: nothing depends on those of the finest level.
void encode_tile(SymbolWriter& writer, const CodingParams& params, const Tile& tile, const PerPlane<Bands>& originals,
                 const QuantizerTuning& tuning, TileObserver* observer);

}  // namespace ondelet::codec::lossy
