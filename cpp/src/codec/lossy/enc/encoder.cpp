#include "codec/lossy/enc/encoder.hpp"

#include "codec/schedule.hpp"
#include "codec/synthesis.hpp"
#include "codec/top_coder.hpp"

namespace ondelet::codec::lossy {
namespace {

/// The bands of a tile of the finest level, which needs room for its low bands only.
PerPlane<Bands> lows_only(PerPlane<Bands> bands, const Rect& area, int planes, Scratch& scratch) {
  for (int plane = 0; plane < planes; ++plane) {
    for (PlaneView<float>& band : bands[plane]) band.data = nullptr;
    bands[plane][transform::kLL] = scratch.take_plane<float>(area.rows, area.cols);
  }
  return bands;
}

}  // namespace

container::Pieces encode_pyramids(const Pyramids& pyramids, const Tuning& tuning, int step_code,
                                  const TaskContext& context, TileObserver* observer) {
  const Layout& layout = pyramids[0]->quantization().layout;
  const auto sets = static_cast<Index>(pyramids.size());
  container::Pieces pieces(sets * layout.pieces());
  for_each_set(sets, context, [&](Index set, const TaskContext& inner) {
    const Pyramid& originals = *pyramids[set];
    CodingParams params{originals.quantization(), tuning.model, tuning.model_id, tuning.masking};
    params.step_code = step_code;
    SymbolWriter first;
    write_params(first, params);
    Level coarser = encode_top(first.coder, params, originals.coarsest());
    for (int level = layout.levels() - 1; level >= 0; --level) {
      const bool kept = level > 0 || observer != nullptr;
      Level rebuilt(layout.plane(level), kept ? layout.plane(level + 1) : Rect{}, params.planes);
      for_each_tile(layout, level, layout.all_tiles(level), level_share(inner, level),
                    [&](const Rect& area, Index piece, Index /*i*/) {
                      const Pyramid::Details original = originals.details(level, area);
                      Scratch scratch;
                      const Tile tile{
                          level, area,
                          kept ? rebuilt.crop(area) : lows_only(original.bands, area, params.planes, scratch)};
                      synthesize_lows(coarser, area, tile.bands);
                      SymbolWriter own;
                      encode_tile(piece > 0 ? own : first, params, tile, original.bands, tuning.quantizer, observer);
                      if (piece > 0) pieces[piece * sets + set] = own.finish();
                    });
      coarser = std::move(rebuilt);
    }
    pieces[set] = first.finish();
  });
  return pieces;
}

}  // namespace ondelet::codec::lossy
