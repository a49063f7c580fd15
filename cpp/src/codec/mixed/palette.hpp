#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "entropy/symbol_io.hpp"

namespace ondelet::codec::mixed {

using entropy::SymbolIo;

/// Red, green and blue. A grey picture has the three alike.
using Rgb = std::array<int, 3>;
using ColorIndex = std::uint16_t;

/// The index of pixels that show the background. Its colour serves only to predict their neighbours.
constexpr ColorIndex kClear = 0;
constexpr int kMaxColors = 1024;

using Palette = std::vector<Rgb>;

constexpr int tone_of(const Rgb& color) { return (color[0] + 2 * color[1] + color[2]) >> 2; }

constexpr int squared_distance(const Rgb& a, const Rgb& b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]);
}

/// Writes `palette`, or fills it. It has from 2 to `kMaxColors` entries, and is cheapest in the order of their greens.
void code_palette(SymbolIo io, Palette& palette, Index channels);

/// A number of either sign. A reader keeps only its low 16 bits.
int code_signed(SymbolIo io, int value, entropy::AdaptiveInteger& model);

}  // namespace ondelet::codec::mixed
