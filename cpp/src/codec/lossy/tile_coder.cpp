#include "codec/lossy/tile_coder.hpp"

#include <algorithm>
#include <array>

#include "codec/lossy/band_predictor.hpp"
#include "codec/lossy/block_coder.hpp"
#include "codec/lossy/refiner.hpp"
#include "codec/lossy/value_coder.hpp"

namespace ondelet::codec::lossy {
namespace {

/// Codes a band's blocks and values, and rebuilds it. `list_values(diagonal, odds, list)` gives the values to write.
template <class Io, class ListValues>
void code_band(Io& io, TileContext& context, int plane, int detail, Blocks& coded, PlaneView<float> rebuilt,
               ListValues list_values) {
  if (rebuilt.data != nullptr) {
    for (Index y = 0; y < rebuilt.rows; ++y) std::fill_n(rebuilt.row(y), rebuilt.cols, 0.0F);
  }
  BlockCoder(context, plane, detail).code(io, coded);
  if (coded.empty()) {
    context.forget_band(plane, detail);
    return;
  }
  const float step_size =
      context.recipe().step(context.level(), plane, static_cast<transform::Orientation>(detail + 1));
  BandPredictor predictor(context, plane, detail);
  ValueCoder value_coder(*context.recipe().model);
  alignas(64) std::array<std::int32_t, kLargestTile> values;
  walk(context.wavefront(detail), coded, [&](int step, const Diagonal& diagonal) {
    const kernels::Group* odds = predictor.predict(diagonal);
    list_values(diagonal, odds, values.data());
    value_coder.code(io, diagonal, odds, values.data());
    predictor.record(diagonal, values.data());
    if (rebuilt.data == nullptr) return;
    for (const int entry : value_coder) {
      const int column = diagonal.strips[entry / kStrip] + entry % kStrip;
      rebuilt(step - 2 * column, column) = static_cast<float>(values[entry]) * step_size;
    }
  });
}

}  // namespace

void encode_tile(SymbolWriter& writer, const Recipe& recipe, const Tile& tile, const PerPlane<Bands>& originals,
                 const QuantizerTuning& tuning, TileWatcher* watcher) {
  TileContext context(recipe, tile.level, tile.bands);
  BandQuantizer quantizer(context, tuning);
  for (int plane = 0; plane < recipe.planes; ++plane) {
    for (int detail = 0; detail < kDetails; ++detail) {
      Blocks coded = quantizer.quantize(plane, detail, originals[plane][detail + 1]);
      code_band(writer, context, plane, detail, coded, tile.bands[plane][detail + 1],
                [&](const Diagonal& diagonal, const kernels::Group* odds, std::int32_t* values) {
                  quantizer.list_values(diagonal, odds, values);
                  if (watcher != nullptr) watcher->values(diagonal, values);
                });
      if (watcher != nullptr) watcher->band(context, plane, detail, coded);
      context.finish_band(plane, detail, std::move(coded));
    }
  }
  if (watcher != nullptr) watcher->tile(context, tile.area, tile.bands);
  if (tile.level > 0) refine(context, tile.bands);
}

void decode_tile(SymbolReader& reader, const Recipe& recipe, const Tile& tile) {
  TileContext context(recipe, tile.level, tile.bands);
  for (int plane = 0; plane < recipe.planes; ++plane) {
    for (int detail = 0; detail < kDetails; ++detail) {
      Blocks coded(context.wavefront(detail));
      code_band(reader, context, plane, detail, coded, tile.bands[plane][detail + 1],
                [](const Diagonal& diagonal, const kernels::Group* /*odds*/, std::int32_t* values) {
                  std::fill_n(values, diagonal.count * kStrip, 0);
                });
      context.finish_band(plane, detail, std::move(coded));
    }
  }
  refine(context, tile.bands);
}

}  // namespace ondelet::codec::lossy
