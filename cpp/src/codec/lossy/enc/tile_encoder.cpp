#include "codec/lossy/enc/tile_encoder.hpp"

#include "codec/lossy/band_coder.hpp"
#include "codec/lossy/loop_filter.hpp"

namespace ondelet::codec::lossy {

void encode_tile(SymbolWriter& writer, const CodingParams& params, const Tile& tile, const PerPlane<Bands>& originals,
                 const QuantizerTuning& tuning, TileObserver* observer) {
  TileContext context(params, tile.level, tile.bands);
  BandQuantizer quantizer(context, tuning);
  for (int plane = 0; plane < params.planes; ++plane) {
    clear_details(tile.bands[plane]);
    for (int detail = 0; detail < kDetails; ++detail) {
      Blocks coded = quantizer.quantize(plane, detail, originals[plane][detail + 1]);
      code_blocks(writer, context, plane, detail, coded);
      const auto list_values = [&](const Diagonal& diagonal, const kernels::Group* logits, std::int32_t* values) {
        quantizer.list_values(diagonal, logits, values);
        if (observer != nullptr) observer->values(diagonal, values);
      };
      code_values(writer, context, plane, detail, coded, tile.bands[plane][detail + 1], list_values,
                  [] { return true; });
      if (observer != nullptr) observer->band(context, plane, detail, coded);
      context.finish_band(plane, detail, std::move(coded));
    }
  }
  if (observer != nullptr) observer->tile(context, tile.area, tile.bands);
  if (tile.level > 0) apply_loop_filter(context, tile.bands);
}

}  // namespace ondelet::codec::lossy
