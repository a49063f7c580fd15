#include "codec/lossy/tile_decoder.hpp"

#include "codec/lossy/band_coder.hpp"
#include "codec/lossy/loop_filter.hpp"

namespace ondelet::codec::lossy {

void decode_tile(SymbolReader& reader, const CodingParams& params, const Tile& tile) {
  TileContext context(params, tile.level, tile.bands);
  for (int plane = 0; plane < params.planes; ++plane) {
    for (int detail = 0; detail < kDetails; ++detail) {
      Blocks coded(context.scan(detail));
      code_band(reader, context, plane, detail, coded, tile.bands[plane][detail + 1],
                [](const Diagonal& diagonal, const kernels::Group* /*logits*/, std::int32_t* values) {
                  std::fill_n(values, diagonal.count * kStrip, 0);
                });
      context.finish_band(plane, detail, std::move(coded));
    }
  }
  apply_loop_filter(context, tile.bands);
}

}  // namespace ondelet::codec::lossy
