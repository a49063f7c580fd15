#include "codec/mixed/enc/plan.hpp"

#include <algorithm>
#include <cmath>

#include "codec/mixed/enc/background.hpp"
#include "codec/mixed/enc/drawing.hpp"
#include "codec/mixed/enc/fill.hpp"
#include "codec/mixed/enc/merging.hpp"

namespace ondelet::codec::mixed {
namespace {

int least_offers(Effort effort) { return effort == Effort::best ? 64 : effort == Effort::normal ? 6 : 0; }

int lloyd_rounds(Effort effort) { return effort == Effort::best ? 2 : 0; }

bool is_all(Mask mask, std::uint8_t value) {
  for (Index y = 0; y < mask.rows; ++y) {
    if (std::find(mask.row(y), mask.row(y) + mask.cols, 1 - value) != mask.row(y) + mask.cols) return false;
  }
  return true;
}

}  // namespace

Plan::Plan(const container::EncodeJob& job, double step, const TaskContext& context)
    : job_(job),
      step_(step),
      grid_(job.format.rows, job.format.cols),
      mask_(job.format.rows, job.format.cols),
      tiles_(grid_.count()) {
  context.part(0, 0.9).parallel_for(grid_.count(), [&](Index number) {
    const Rect tile = grid_.tile(number);
    tiles_[number] = segment(SourceTile(job.images[0].crop(tile)), lambda_at(step, job.format.channels), job.tune,
                             least_offers(job.effort), mask_.view().crop(tile), context.serial());
  });
  choose_layers(context);
  context.part(0.9, 1).parallel_for(grid_.count(), [&](Index number) { choose_palette(number, context); });
}

void Plan::choose_layers(const TaskContext& context) {
  LayerCosts all;
  for (const Segmentation& tile : tiles_) {
    all.chosen += tile.costs.chosen;
    all.all_background += tile.costs.all_background;
    all.all_drawn += tile.costs.all_drawn;
  }
  const double lambda = lambda_at(step_, job_.format.channels);
  // Even a blank background has its header, its index and a few coefficients; and it takes time.
  const double bare = 800 * lambda;
  if (all.all_drawn <= 1.02 * all.chosen + bare) mask_ = Plane<std::uint8_t>(mask_.rows(), mask_.cols(), 1);
  if (is_all(mask_.view(), 1)) {
    cost_share_ = all.all_drawn / (all.all_background + bare);
  } else {
    cost_share_ = (all.chosen + bare) / (all.all_background + bare);
    background_ = filled_background(job_.images[0], mask_.view(), context);
  }
}

void Plan::choose_palette(Index number, const TaskContext& context) {
  const Rect area = grid_.tile(number);
  const Mask mask = mask_.view().crop(area);
  Segmentation& tile = tiles_[number];
  const bool as_tried = is_all(mask, 1) && std::isfinite(tile.costs.all_drawn);
  if (as_tried && lloyd_rounds(job_.effort) == 0) return;
  tile.piece.clear();
  const SourceTile source(job_.images[0].crop(area));
  const DrawingJob job{source, mask, background_over(area), lambda_at(step_, job_.format.channels),
                       least_offers(job_.effort)};
  if (!as_tried) tile.palette = merge_colors(source, mask, job.lambda);
  for (int round = 0; round < lloyd_rounds(job_.effort) && !tile.palette.empty(); ++round) {
    const DrawnTile drawn = draw_tile(job, tile.palette, false, context);
    tile.palette = recentred(source, mask, drawn.indices, static_cast<Index>(tile.palette.size()));
  }
}

ImageView Plan::background_over(const Rect& area) const {
  if (!has_background()) return {};
  const container::StreamFormat& format = job_.format;
  return ImageView::packed(background_.data(), format.type, format.rows, format.cols, format.channels).crop(area);
}

container::Pieces Plan::drawing(double step, const TaskContext& context) const {
  container::Pieces pieces(grid_.count());
  context.parallel_for(grid_.count(), [&](Index number) {
    const Segmentation& tile = tiles_[number];
    if (tile.palette.empty() || (step == step_ && !tile.piece.empty())) {
      pieces[number] = tile.piece;
      return;
    }
    const Rect area = grid_.tile(number);
    const SourceTile source(job_.images[0].crop(area));
    const DrawingJob job{source, mask_.view().crop(area), background_over(area), lambda_at(step, job_.format.channels),
                         least_offers(job_.effort)};
    pieces[number] = draw_tile(job, tile.palette, false, context).piece;
  });
  return pieces;
}

container::Pieces Plan::background(double step, const TaskContext& context) const {
  if (!has_background()) return {};
  return encode_background(job_, background_over({0, 0, job_.format.rows, job_.format.cols}), step, context);
}

}  // namespace ondelet::codec::mixed
