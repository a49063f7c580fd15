#pragma once

// A filter that gives back some of what merging colours took, such as the shades along an edge. It leaves flat areas
// as they are.

#include <array>

#include "codec/mixed/canvas.hpp"

namespace ondelet::codec::mixed {

constexpr int kTaps = 9;
constexpr int kPixelClasses = 15;
constexpr int kTapBits = 8;
/// It reads no pixel further away.
constexpr Index kRestorationReach = 2;

struct Restoration {
  /// Differences up to about this size may be errors, and larger ones are edges.
  int limit = 0;
  std::array<std::array<int, kTaps>, kPixelClasses> weights{};
};

void code_restoration(SymbolIo io, Restoration& restoration);

/// What the filter sees of a pixel that is not clear.
struct Surroundings {
  int pixel_class = 0;
  std::array<std::array<int, kTaps>, 3> taps{};
};

/// Whether the pixel and its eight neighbours are alike, so that the filter leaves it alone.
inline bool is_level(const ColorIndex* pixel, Index up) {
  int differs = 0;
  for (const Index row : {-up, Index{0}, up})
    differs |= (pixel[row - 1] ^ *pixel) | (pixel[row] ^ *pixel) | (pixel[row + 1] ^ *pixel);
  return differs == 0;
}

/// `pixel` points into a canvas whose rows are `up` apart, at a pixel that is neither clear nor level.
Surroundings surroundings_of(const ColorIndex* pixel, Index up, const Palette& palette, int limit);
Rgb restored(const ColorIndex* pixel, Index up, const Palette& palette, const Restoration& restoration);

}  // namespace ondelet::codec::mixed
