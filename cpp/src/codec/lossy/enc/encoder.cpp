#include "codec/lossy/enc/encoder.hpp"

#include "codec/lossy/color.hpp"
#include "codec/lossy/schedule.hpp"
#include "codec/lossy/top_coder.hpp"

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

Encoder::Encoder(const container::StreamFormat& format, const ImageView& image, const Tuning& tuning,
                 const TaskContext& context)
    : quantizer_(tuning.quantizer), pyramids_(count_sets(format.channels)) {
  for_each_set(sets(), context, [&](Index set, const TaskContext& inner) {
    const auto [first, planes] = channel_set(format.channels, set);
    const ImageView channels = image.channel_range(first, planes);
    Header header{tuning.model_id, 0, {}, tuning.weights};
    if (planes > 1) header.rotation = tuning.rotation ? *tuning.rotation : principal_rotation(channels);
    const Recipe recipe{{format.rows, format.cols}, planes, header, tuning.model};
    pyramids_[set] = std::make_unique<Pyramid>(format, channels, recipe, inner);
  });
}

container::Pieces Encoder::encode(int step_code, const TaskContext& context, TileWatcher* watcher) const {
  const Layout& layout = pyramid(0).recipe().layout;
  container::Pieces pieces(sets() * layout.pieces());
  for_each_set(sets(), context, [&](Index set, const TaskContext& inner) {
    const Pyramid& originals = pyramid(set);
    Recipe recipe = originals.recipe();
    recipe.header.step_code = step_code;
    SymbolWriter first;
    write_header(first.coder, recipe.header, layout, recipe.planes);
    Level coarser = encode_top(first.coder, recipe, originals.coarsest());
    for (int level = layout.levels() - 1; level >= 0; --level) {
      const bool kept = level > 0 || watcher != nullptr;
      Level rebuilt(layout.plane(level), kept ? layout.plane(level + 1) : Rect{}, recipe.planes);
      for_each_tile(
          layout, level, layout.all_tiles(level), level_share(inner, level), [&](const Rect& area, Index piece) {
            const Pyramid::Details original = originals.details(level, area);
            Scratch scratch;
            const Tile tile{level, area,
                            kept ? rebuilt.crop(area) : lows_only(original.bands, area, recipe.planes, scratch)};
            synthesize_lows(coarser, area, tile.bands);
            SymbolWriter own;
            encode_tile(piece > 0 ? own : first, recipe, tile, original.bands, quantizer_, watcher);
            if (piece > 0) pieces[piece * sets() + set] = own.coder.finish();
          });
      coarser = std::move(rebuilt);
    }
    pieces[set] = first.coder.finish();
  });
  return pieces;
}

}  // namespace ondelet::codec::lossy
