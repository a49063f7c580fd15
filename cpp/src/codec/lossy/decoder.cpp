#include "codec/lossy/decoder.hpp"

#include <algorithm>
#include <vector>

#include "base/check.hpp"
#include "codec/color.hpp"
#include "codec/level.hpp"
#include "codec/lossy/band_coder.hpp"
#include "codec/lossy/tile_decoder.hpp"
#include "codec/output.hpp"
#include "codec/schedule.hpp"
#include "codec/synthesis.hpp"
#include "codec/top_coder.hpp"

namespace ondelet::codec::lossy {
namespace {

using container::DecodeJob;

/// For each level, the tiles that the region depends on; none for levels finer than `reduce`.
std::vector<Rect> needed_tiles(const Layout& layout, const DecodeJob& job) {
  std::vector<Rect> tiles(layout.levels());
  Rect area = job.region;
  for (int level = job.reduce; level < layout.levels(); ++level) {
    tiles[level] = layout.tiles_over(level, support_of(area, layout.plane(level)));
    area = layout.area_of(level, tiles[level]);
  }
  return tiles;
}

/// The last level is decoded and written this many rows of tiles at a time, since fresh pages for all of it would take
/// a third of the time. They are enough to keep the threads busy.
Index slab_rows(const Rect& tiles, int threads) {
  return std::min(tiles.rows, std::max<Index>(threads, ceil_div(4 * Index{threads}, tiles.cols)));
}

/// The most of the last level that is held at once: a slab, and the rows of the one before that it still needs.
Rect slab_window(const Layout& layout, int level, const Rect& tiles, int threads) {
  Rect window = layout.area_of(level, tiles);
  window.rows = std::min(window.rows, slab_rows(tiles, threads) * layout.first_tile(level).rows + kReach);
  return window;
}

/// Two levels are held at a time, and each thread has a tile or a few rows.
Index working_memory(const Layout& layout, const std::vector<Rect>& tiles, const DecodeJob& job, int threads) {
  const int planes = channel_set(job.format.channels, 0).planes;
  Index coarser = 2 * Level::memory_for(layout.plane(layout.levels()), planes);
  Index most = coarser;
  for (int level = layout.levels() - 1; level >= job.reduce; --level) {
    const Rect window =
        level == job.reduce ? slab_window(layout, level, tiles[level], threads) : layout.area_of(level, tiles[level]);
    const Index held = Level::memory_for(window, planes);
    const Rect tile = layout.first_tile(level);
    const Index at_once = std::min<Index>(threads, tiles[level].rows * tiles[level].cols);
    most = std::max(most, coarser + held + at_once * TileContext::memory_for(tile.rows, tile.cols));
    coarser = held;
  }
  const Index writers = std::min<Index>(threads, ceil_div(job.region.rows, 2 * kTaskRows));
  return most + writers * Level::memory_for({0, 0, 2, job.region.cols}, planes);
}

constexpr const char* kNoPicture = "the coarsest part of the picture is lost";

/// All of a piece, or what a partial decode has of it.
struct Remains {
  container::Piece bytes;
  bool is_cut = false;
};

class SetDecoder {
 public:
  SetDecoder(const DecodeJob& job, const Layout& layout, Index set, const Model* model)
      : job_(job),
        set_(set),
        channels_(channel_set(job.format.channels, set)),
        first_piece_(read(0)),
        first_(first_piece_.bytes.view()),
        params_(read_params(first_, layout, channels_.planes)) {
    if (model != nullptr) params_.model = model;
  }

  void run(const std::vector<Rect>& tiles, const TaskContext& context) {
    const Layout& layout = params_.layout;
    Level coarser = decode_top(first_.coder, params_);
    check_bitstream(is_sound(first_, first_piece_.is_cut), kNoPicture);
    for (int number = layout.levels() - 1; number > job_.reduce; --number) {
      Level level(layout.plane(number), layout.area_of(number, tiles[number]), params_.planes);
      decode_tiles(number, tiles[number], coarser, level, level_share(context, number - job_.reduce));
      coarser = std::move(level);
    }
    if (job_.reduce < layout.levels()) {
      decode_and_write(tiles[job_.reduce], coarser, level_share(context, 0));
      return;
    }
    write_top(job_, params_, channels_, std::move(coarser), context.silent());
  }

 private:
  /// A lost tile is decoded from no bytes, which leaves it blurred. Nothing can stand in for the first piece.
  Remains read(Index piece) const {
    const Index number = piece * count_sets(job_.format.channels) + set_;
    if (std::optional<container::Piece> bytes = job_.pieces->read(number)) return {std::move(*bytes), false};
    Remains remains{job_.pieces->read_before_cut(number), true};
    check_bitstream(piece > 0 || remains.bytes.view().size > 0, kNoPicture);
    return remains;
  }

  PerPlane<bool> decode_piece(Index piece, const Tile& tile) {
    if (piece == 0) return decode_tile(first_, first_piece_.is_cut, params_, tile);
    const Remains remains = read(piece);
    SymbolReader reader(remains.bytes.view());
    return decode_tile(reader, remains.is_cut, params_, tile);
  }

  /// Fine chroma is often empty in a whole row of tiles, and is then neither cleared nor read.
  void decode_tiles(int number, const Rect& tiles, const Level& coarser, Level& level, const TaskContext& context) {
    const Layout& layout = params_.layout;
    std::vector<PerPlane<bool>> written(tiles.rows * tiles.cols);
    for_each_tile(layout, number, tiles, context, [&](const Rect& area, Index piece, Index i) {
      const Tile tile{number, area, level.crop(area)};
      synthesize_lows(coarser, area, tile.bands);
      written[i] = decode_piece(piece, tile);
    });
    for (Index i = 0; i < tiles.rows * tiles.cols; ++i) {
      const auto row = written.begin() + (i - i % tiles.cols);
      const Rect area = layout.area_of(number, nth_tile(tiles, i));
      for (int plane = 0; plane < params_.planes; ++plane) {
        if (std::none_of(row, row + tiles.cols, [&](const PerPlane<bool>& other) { return other[plane]; })) {
          level.set_blank(plane, area);
        } else if (!written[i][plane]) {
          clear_details(level.crop(area)[plane]);
        }
      }
    }
  }

  void decode_and_write(const Rect& tiles, const Level& coarser, const TaskContext& context) {
    const Layout& layout = params_.layout;
    const int number = job_.reduce;
    Level level(layout.plane(number), slab_window(layout, number, tiles, context.threads()), params_.planes);
    const Index rows = slab_rows(tiles, context.threads());
    const auto share = [&](Index row) {
      return static_cast<double>(row - tiles.top) / static_cast<double>(tiles.rows);
    };
    for (Index row = tiles.top; row < tiles.bottom(); row += rows) {
      const Rect slab = Rect{row, tiles.left, rows, tiles.cols}.intersected(tiles);
      const Rect area = layout.area_of(number, slab);
      const Index kept = row == tiles.top ? 0 : kReach;
      level.slide_to({area.top - kept, area.left, area.rows + kept, area.cols});
      decode_tiles(number, slab, coarser, level, context.part(share(row), share(slab.bottom())));
      const Index first = 2 * area.top - kept;
      const Index end = 2 * area.bottom() - (slab.bottom() == tiles.bottom() ? 0 : kReach);
      write_region(job_, params_, channels_, level,
                   job_.region.intersected({first, job_.region.left, end - first, job_.region.cols}), context.silent());
    }
  }

  const DecodeJob& job_;
  Index set_;
  ChannelSet channels_;
  Remains first_piece_;
  SymbolReader first_;
  CodingParams params_;
};

}  // namespace

void decode(const DecodeJob& job, const TaskContext& context, const Model* model) {
  const Layout layout(job.format.rows, job.format.cols);
  const Index sets = count_sets(job.format.channels);
  check_bitstream(job.pieces->count() == checked_product(sets, layout.pieces()), "the number of pieces is wrong");
  if (job.images[0].data == nullptr) return;
  const std::vector<Rect> tiles = needed_tiles(layout, job);
  job.reserve_memory(
      checked_product(std::min<Index>(sets, context.threads()), working_memory(layout, tiles, job, context.threads())));
  for_each_set(sets, context,
               [&](Index set, const TaskContext& inner) { SetDecoder(job, layout, set, model).run(tiles, inner); });
}

container::Decoder decoder() {
  container::Decoder method;
  method.id = 1;
  // A stream's model tells its version too.
  method.version = 1;
  method.info.name = "lossy";
  method.family = container::Family::lossy;
  method.targets = {container::Target::quality, container::Target::bytes, container::Target::psnr};
  method.decodes_regions = true;
  method.decodes_reduced = true;
  method.decode = [](const DecodeJob& job, const TaskContext& context) { decode(job, context); };
  // A region also decodes a ring of tiles around it, which is cheap only beside several of them.
  method.first_tile = [](const container::StreamFormat& format) {
    constexpr Index kTiles = 8;
    const Rect tiles = Layout(format.rows, format.cols).area_of(0, {0, 0, kTiles, kTiles});
    return Rect{0, 0, std::min(2 * tiles.rows, format.rows), std::min(2 * tiles.cols, format.cols)};
  };
  return method;
}

}  // namespace ondelet::codec::lossy
