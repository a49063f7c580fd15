// The tiled levels are decoded a few rows of tiles at a time, so that memory follows the image's width and not its
// area. Synthesis reads kReach samples ahead, so each level's low band ends some rows short of its details: by 4, 12,
// 28 and 60 rows from the coarsest down. Each level keeps those rows for the next slab.

#include "codec/fastest/lossy_decoder.hpp"

#include <algorithm>
#include <vector>

#include "base/assert.hpp"
#include "codec/fastest/tree_decoder.hpp"
#include "codec/output.hpp"
#include "codec/schedule.hpp"
#include "codec/synthesis.hpp"
#include "codec/top_coder.hpp"

namespace ondelet::codec::fastest {
namespace {

using container::DecodeJob;

/// What a region needs of one tiled level.
struct LevelNeed {
  Rect area;
  Rect tiles;
  /// The most that is held at once.
  Rect window;
};

struct RegionPlan {
  /// By level; those finer than `reduce` are empty.
  std::vector<LevelNeed> levels;
  Index slab_rows = 1;

  RegionPlan(const Layout& layout, const TreeTiling& tiling, const DecodeJob& job, int threads)
      : levels(tiling.levels()) {
    Rect area = job.region;
    for (int level = job.reduce; level < tiling.levels(); ++level) {
      area = support_of(area, layout.plane(level));
      levels[level] = {area, tiling.tiles_over(level, area), {}};
    }
    // Two tiles for each thread even out their work.
    if (threads > 1 && job.reduce < tiling.levels()) slab_rows = ceil_div(2 * Index{threads}, levels.back().tiles.cols);
    for (int level = job.reduce; level < tiling.levels(); ++level) {
      LevelNeed& need = levels[level];
      const Index kept = (kReach << (tiling.levels() - 1 - level)) + kReach;
      need.window = tiling.area_of(level, need.tiles);
      need.window.rows = std::min(need.window.rows, tiling.area_of(level, {0, 0, slab_rows, 1}).rows + kept);
    }
  }
};

Index lossy_working_memory(const Layout& layout, const TreeTiling& tiling, const RegionPlan& plan, const DecodeJob& job,
                           int threads) {
  const int planes = channel_set(job.format.channels, 0).planes;
  const Rect whole = layout.plane(tiling.levels() + 1);
  Index bytes = 3 * Level::memory_for(whole.grown(1), planes) + TreeContext::memory_for(whole, planes) +
                ValueDecoder::memory_for(whole.cols);
  if (job.reduce < tiling.levels()) {
    for (const LevelNeed& need : plan.levels) bytes += Level::memory_for(need.window, planes);
    const Rect tile = tiling.area_of(job.reduce, {0, 0, 1, 1});
    const Rect tiles = plan.levels.back().tiles;
    bytes += std::min<Index>(threads, tiles.rows * tiles.cols) *
             (TreeContext::memory_for(tile, planes) + ValueDecoder::memory_for(tiling.area_of(0, {0, 0, 1, 1}).cols));
  }
  return bytes + threads * Level::memory_for({0, 0, 3, std::max(job.region.cols, whole.cols) + 4 * kReach}, planes);
}

class LossySetDecoder {
 public:
  LossySetDecoder(const DecodeJob& job, const Layout& layout, Index set)
      : job_(job),
        set_(set),
        channels_(channel_set(job.format.channels, set)),
        tiling_(layout),
        first_bytes_(read_first()),
        first_(container::ByteReader(first_bytes_.view())),
        quantization_(read_quantization(first_.side, layout, channels_.planes)),
        whole_(quantization_, layout.plane(tiling_.is_single() ? 1 : tiling_.levels() + 1).cols) {}

  void run(const RegionPlan& plan, const TaskContext& context) {
    const Layout& layout = quantization_.layout;
    Level coarser = decode_top(first_.side, quantization_);
    for (int number = layout.levels() - 1; number >= std::max(job_.reduce, tiling_.levels()); --number) {
      const Rect area = layout.plane(number + 1);
      Level level(layout.plane(number), area, channels_.planes);
      synthesize_lows(coarser, area, level.crop(area));
      whole_.decode_level(&first_, number, level.crop(area));
      coarser = std::move(level);
    }
    if (job_.reduce <= tiling_.levels()) whole_.finish_piece(first_, !tiling_.is_single());
    if (job_.reduce >= layout.levels()) {
      write_top(job_, quantization_, channels_, std::move(coarser), context);
    } else if (job_.reduce >= tiling_.levels()) {
      write_region(job_, quantization_, channels_, coarser, job_.region, context);
    } else {
      decode_slabs(plan, coarser, context);
    }
  }

 private:
  Index number_of(Index piece) const { return piece * count_sets(job_.format.channels) + set_; }

  container::Piece read_first() const {
    std::optional<container::Piece> bytes = job_.pieces->read(number_of(0));
    check_bitstream(bytes.has_value(), "the coarsest part of the picture is lost");
    return std::move(*bytes);
  }

  void decode_slabs(const RegionPlan& plan, const Level& whole, const TaskContext& context) {
    const int coarsest = tiling_.levels() - 1;
    // For each level, the row up to which its low band is complete.
    std::vector<Index> done;
    for (int number = 0; number <= coarsest; ++number) {
      levels_.emplace_back(quantization_.layout.plane(number), plan.levels[number].window, channels_.planes);
      done.push_back(plan.levels[number].area.top);
    }
    // The rows of the plane that a level makes up that can be synthesised by now.
    const auto ready = [&](int number, const Rect& wanted) {
      const bool complete = number > coarsest || done[number] == plan.levels[number].area.bottom();
      return complete ? wanted.bottom() : std::min(wanted.bottom(), 2 * done[number] - kReach);
    };
    Index written = job_.region.top;
    const Rect tiles = plan.levels[coarsest].tiles;
    for (Index row = tiles.top; row < tiles.bottom(); row += plan.slab_rows) {
      const Rect slab = Rect{row, tiles.left, plan.slab_rows, tiles.cols}.intersected(tiles);
      const auto share = [&](double part) {
        return (static_cast<double>(row - tiles.top) + part * static_cast<double>(slab.rows)) /
               static_cast<double>(tiles.rows);
      };
      for (int number = job_.reduce; number <= coarsest; ++number)
        slide(number, plan.levels[number], slab, done[number]);
      context.part(share(0), share(0.5)).parallel_for(slab.rows * slab.cols, [&](Index i) {
        decode_tile(plan, {slab.top + i / slab.cols, slab.left + i % slab.cols, 1, 1});
      });
      for (int number = coarsest; number >= job_.reduce; --number) {
        const Rect& need = plan.levels[number].area;
        const Index end = std::min(ready(number + 1, need), tiling_.area_of(number, slab).bottom());
        if (end <= done[number]) continue;
        fill_lows(number == coarsest ? whole : levels_[number + 1], levels_[number],
                  {done[number], need.left, end - done[number], need.cols}, context.silent());
        done[number] = end;
      }
      const Index end = ready(job_.reduce, job_.region);
      if (end <= written) continue;
      write_region(job_, quantization_, channels_, levels_[job_.reduce],
                   {written, job_.region.left, end - written, job_.region.cols}, context.part(share(0.5), share(1)));
      written = end;
    }
    ONDELET_ASSERT(written == job_.region.bottom());
  }

  /// Makes room for the slab, and keeps what synthesis has yet to read: the rows from kReach before `done`.
  void slide(int number, const LevelNeed& need, const Rect& slab, Index done) {
    if (slab.intersected(need.tiles).empty()) return;
    Rect window = need.window;
    window.top = std::max(levels_[number].window().top, done - kReach);
    const Index bottom = tiling_.area_of(number, slab.intersected(need.tiles)).bottom();
    window.top = std::min(window.top, tiling_.area_of(number, slab.intersected(need.tiles)).top);
    window.rows = bottom - window.top;
    ONDELET_ASSERT(window.rows <= need.window.rows);
    levels_[number].slide_to(window);
  }

  static void fill_lows(const Level& coarser, const Level& level, const Rect& area, const TaskContext& context) {
    context.parallel_ranges(area.rows, kTaskRows, [&](Index first, Index end) {
      const Rect part{area.top + first, area.left, end - first, area.cols};
      synthesize_lows(coarser, part, level.crop(part));
    });
  }

  /// A level that is lost takes the finer ones with it, which leaves the tile blurred.
  void decode_tile(const RegionPlan& plan, const Rect& tile) {
    std::optional<TreeDecoder> own;
    TreeDecoder& tree = tiling_.is_single() ? whole_ : own.emplace(quantization_, tiling_.area_of(0, tile).cols);
    bool is_sound = true;
    for (int number = tiling_.levels() - 1; number >= job_.reduce; --number) {
      if (tile.intersected(plan.levels[number].tiles).empty()) break;
      const PerPlane<Bands> bands = levels_[number].crop(tiling_.area_of(number, tile));
      is_sound =
          is_sound && decode_piece(tree, number_of(tiling_.piece_of(number, tile.top, tile.left)), number, bands);
      if (!is_sound) tree.decode_level(nullptr, number, bands);
    }
  }

  bool decode_piece(TreeDecoder& tree, Index piece, int level, const PerPlane<Bands>& bands) const {
    const std::optional<container::Piece> bytes = job_.pieces->read(piece);
    if (!bytes) return false;
    if (bytes->view().size == 0) {
      tree.decode_level(nullptr, level, bands);
      return true;
    }
    try {
      PieceParts parts{container::ByteReader(bytes->view())};
      tree.decode_level(&parts, level, bands);
      tree.finish_piece(parts, level == 0);
      return true;
    } catch (const DecodeError&) {
      job_.pieces->reject(piece, "a tile does not decode to the coefficients that were stored");
      return false;
    }
  }

  const DecodeJob& job_;
  Index set_;
  ChannelSet channels_;
  TreeTiling tiling_;
  container::Piece first_bytes_;
  PieceParts first_;
  Quantization quantization_;
  TreeDecoder whole_;
  std::vector<Level> levels_;
};

void decode_lossy(const DecodeJob& job, const TaskContext& context) {
  const Layout layout(job.format.rows, job.format.cols);
  const TreeTiling tiling(layout);
  const Index sets = count_sets(job.format.channels);
  check_bitstream(job.pieces->count() == checked_product(sets, tiling.pieces()), "the number of pieces is wrong");
  if (job.images[0].data == nullptr) return;
  const RegionPlan plan(layout, tiling, job, context.threads());
  job.reserve_memory(checked_product(std::min<Index>(sets, context.threads()),
                                     lossy_working_memory(layout, tiling, plan, job, context.threads())));
  for_each_set(sets, context,
               [&](Index set, const TaskContext& inner) { LossySetDecoder(job, layout, set).run(plan, inner); });
}

}  // namespace

container::Decoder lossy_decoder() {
  container::Decoder method;
  method.id = kLossyMethod;
  method.info.name = "lossy";
  method.family = container::Family::lossy;
  method.targets = {container::Target::quality, container::Target::bytes, container::Target::psnr};
  method.decodes_regions = true;
  method.decodes_reduced = true;
  method.decode = decode_lossy;
  // A region also decodes a ring of tiles around it, which is cheap only beside several of them.
  method.first_tile = [](const container::StreamFormat& format) {
    const Rect tiles = TreeTiling(Layout(format.rows, format.cols)).area_of(0, {0, 0, 8, 4});
    return Rect{0, 0, std::min(2 * tiles.rows, format.rows), std::min(2 * tiles.cols, format.cols)};
  };
  return method;
}

}  // namespace ondelet::codec::fastest
