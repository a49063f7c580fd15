#pragma once

#include "base/task_context.hpp"
#include "codec/mixed/enc/source.hpp"

namespace ondelet::codec::mixed {

struct DrawingJob {
  const SourceTile& source;
  Mask mask;
  /// What the background is meant to show. If there is one, drawn pixels may be left clear too.
  ImageView background;
  double lambda = 0;
  /// The search for a pixel's colour goes through at least this many offers, if they may be better.
  int least_offers = 0;
};

struct DrawnTile {
  Bytes piece;
  /// Each pixel's colour and, if asked for, its squared error and bits times lambda, before the restoration filter.
  Plane<ColorIndex> indices;
  Plane<float> costs;
};

/// Codes the pixels of the mask, each in the colour of least Lagrangian cost.
DrawnTile draw_tile(const DrawingJob& job, Palette palette, bool with_costs, const TaskContext& context);

}  // namespace ondelet::codec::mixed
