#include "codec/lossy/encoder.hpp"

#include "codec/lossy/color.hpp"
#include "codec/lossy/schedule.hpp"
#include "codec/lossy/top_coder.hpp"

namespace ondelet::codec::lossy {
namespace {

std::vector<Level> transform_image(const container::StreamFormat& format, const ImageView& image, const Recipe& recipe,
                                   const Context& context) {
  const auto make_source = [&]() -> RowSource {
    return [reader = PlaneReader(format, image, recipe.header.rotation)](Index y, float* const* planes) mutable {
      reader.read(y, planes);
    };
  };
  std::vector<Level> levels;
  levels.reserve(recipe.layout.levels());
  levels.push_back(analyze(recipe.layout.plane(0), recipe.planes, make_source, context));
  for (int level = 1; level < recipe.layout.levels(); ++level) {
    levels.push_back(analyze_lows(levels.back(), context.silent()));
    levels[level - 1].drop_lows();
  }
  return levels;
}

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
                 const Context& context)
    : quantizer_(tuning.quantizer) {
  const Index sets = count_sets(format.channels);
  const Header header{tuning.model_id, 0, {}, tuning.weights};
  pyramids_.reserve(sets);
  for (Index set = 0; set < sets; ++set) {
    pyramids_.push_back(
        {{{format.rows, format.cols}, channel_set(format.channels, set).planes, header, tuning.model}, {}});
  }
  for_each_set(sets, context, [&](Index set, const Context& inner) {
    Recipe& recipe = pyramids_[set].recipe;
    const ImageView channels = image.channel_range(channel_set(format.channels, set).first, recipe.planes);
    if (recipe.planes > 1) recipe.header.rotation = tuning.rotation ? *tuning.rotation : principal_rotation(channels);
    pyramids_[set].levels = transform_image(format, channels, recipe, inner);
  });
}

container::Pieces Encoder::encode(int step_code, const Context& context, TileWatcher* watcher) const {
  const auto sets = static_cast<Index>(pyramids_.size());
  const Layout& layout = pyramids_[0].recipe.layout;
  container::Pieces pieces(sets * layout.pieces());
  for_each_set(sets, context, [&](Index set, const Context& inner) {
    const std::vector<Level>& originals = pyramids_[set].levels;
    Recipe recipe = pyramids_[set].recipe;
    recipe.header.step_code = step_code;
    Writer first;
    write_header(first.coder, recipe.header, layout, recipe.planes);
    Level coarser = encode_top(first.coder, recipe, originals.back());
    for (int level = layout.levels() - 1; level >= 0; --level) {
      const bool kept = level > 0 || watcher != nullptr;
      Level rebuilt(layout.plane(level), kept ? layout.plane(level + 1) : Rect{}, recipe.planes);
      for_each_tile(
          layout, level, layout.all_tiles(level), level_share(inner, level), [&](const Rect& area, Index piece) {
            const PerPlane<Bands> original = originals[level].crop(area);
            Scratch scratch;
            const Tile tile{level, area, kept ? rebuilt.crop(area) : lows_only(original, area, recipe.planes, scratch)};
            synthesize_lows(coarser, area, tile.bands);
            Writer own;
            encode_tile(piece > 0 ? own : first, recipe, tile, original, quantizer_, watcher);
            if (piece > 0) pieces[piece * sets + set] = own.coder.finish();
          });
      coarser = std::move(rebuilt);
    }
    pieces[set] = first.coder.finish();
  });
  return pieces;
}

}  // namespace ondelet::codec::lossy
