#pragma once

#include <array>

#include "codec/level.hpp"
#include "codec/simd/synthesis.hpp"

namespace ondelet::codec {

/// The part of a level's bands that synthesising `area` of its plane reads.
Rect support_of(const Rect& area, const Rect& split);

/// The rows of `area` of the plane that a level makes up, in order.
class AreaSynthesizer {
 public:
  AreaSynthesizer(const Level& level, int plane, const Rect& area);
  /// Valid until the next call.
  const float* next_row();

 private:
  /// The horizontally low (0) or high (1) half of a row of the split plane, which is mirrored if it lies outside.
  const float* source(Index y, int half) const;
  Index half_cols(int half) const { return (cols_ + 1 - half) / 2; }
  /// Where the same half of an even or an odd row goes, once its columns are undone.
  float* undone(Index y, int half) { return memory_.row(2 * (y & 1) + half) + kernels::kWidestVector; }
  void step_down();

  const kernels::SynthesisKernels* kernels_;
  const Level& level_;
  int plane_;
  Rect area_;
  /// The columns that are synthesised, which start on an even one.
  Index left_;
  Index cols_;
  Index next_;
  /// The next row of the bands to be read.
  Index band_row_;
  /// Rows of half the width, as synthesis.cpp lays them out.
  Plane<float> memory_;
};

/// Fills the low bands of a tile over `area` from the level above.
void synthesize_lows(const Level& coarser, const Rect& area, const PerPlane<Bands>& bands);

}  // namespace ondelet::codec
