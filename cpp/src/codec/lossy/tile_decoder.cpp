#include "codec/lossy/tile_decoder.hpp"

#include "codec/lossy/band_coder.hpp"
#include "codec/lossy/loop_filter.hpp"

namespace ondelet::codec::lossy {

PerPlane<bool> decode_tile(SymbolReader& reader, bool is_cut, const CodingParams& params, const Tile& tile) {
  TileContext context(params, tile.level, tile.bands);
  const auto zeros = [](const Diagonal& diagonal, const kernels::Group* /*logits*/, std::int32_t* values) {
    std::fill_n(values, diagonal.count * kStrip, 0);
  };
  const auto goes_on = [&] { return is_sound(reader, is_cut); };
  PerPlane<bool> written{};
  for (int plane = 0; plane < params.planes; ++plane) {
    for (int detail = 0; detail < kDetails; ++detail) {
      Blocks coded(context.scan(detail));
      if (goes_on()) code_blocks(reader, context, plane, detail, coded);
      if (!written[plane] && (!coded.empty() || plane < filtered_planes(context))) {
        clear_details(tile.bands[plane]);
        written[plane] = true;
      }
      code_values(reader, context, plane, detail, coded, tile.bands[plane][detail + 1], zeros, goes_on);
      context.finish_band(plane, detail, std::move(coded));
    }
  }
  apply_loop_filter(context, tile.bands);
  return written;
}

}  // namespace ondelet::codec::lossy
