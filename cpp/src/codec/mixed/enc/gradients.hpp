#pragma once

// Gradients and shadows, which a palette turns into bands. They go to the background pixel by pixel, so that it can
// show between the letters that stand on them.

#include "codec/mixed/enc/drawing.hpp"
#include "ondelet/effort.hpp"

namespace ondelet::codec::mixed {

struct Gradients {
  /// 1 in those that are better left to the background.
  Plane<std::uint8_t> pixels;
  /// About how much lower the Lagrangian cost is for that.
  double gain = 0;
};

/// Looks among the pixels that were `tried`.
Gradients find_gradients(const SourceTile& source, Mask tried, const DrawnTile& trial, const Palette& palette,
                         double lambda, Tune tune);

}  // namespace ondelet::codec::mixed
