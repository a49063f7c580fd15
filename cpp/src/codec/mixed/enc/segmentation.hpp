#pragma once

// Decides which pixels of a tile are drawn.

#include "base/task_context.hpp"
#include "codec/mixed/enc/source.hpp"
#include "ondelet/effort.hpp"

namespace ondelet::codec::mixed {

/// Estimated Lagrangian costs.
struct LayerCosts {
  double chosen = 0;
  double all_background = 0;
  /// Infinite if some of the tile was not tried.
  double all_drawn = 0;
};

struct Segmentation {
  LayerCosts costs;
  /// The trial, which can stand as it is if the whole tile was tried and is to be drawn.
  Palette palette;
  Bytes piece;
};

/// Tries the tile as a drawing, and sets `mask` where that costs less than wavelets would. For the eye, bands in a
/// gradient count for more than their squared error.
Segmentation segment(const SourceTile& source, double lambda, Tune tune, int least_offers, PlaneView<std::uint8_t> mask,
                     const TaskContext& context);

}  // namespace ondelet::codec::mixed
