#pragma once

#include <array>

#include "codec/lossy/layout.hpp"
#include "codec/lossy/model.hpp"
#include "entropy/range_coder.hpp"
#include "lifting/lifting.hpp"

namespace ondelet::codec::lossy {

/// Coarser levels take the weights of the last of these.
constexpr int kWeightedLevels = 5;
/// How much coarser each band's step is than the image's, in sixteenths of an octave: [level][plane][detail].
using StepWeights = std::array<std::array<std::array<int, kDetails>, kMaxPlanes>, kWeightedLevels>;

/// The turn of the colour axes away from the opponent ones, as a Gibbs vector in 128ths.
using Rotation = std::array<int, 3>;

/// Step codes count 1024ths of an octave from 1/8.
constexpr int kStepCodes = 1 << 15;
double step_of(int code);
/// The code of the nearest step.
int code_of(double step);

/// What the encoder chose, for the decoder to follow.
struct Header {
  int model_id = 0;
  int step_code = 0;
  Rotation rotation{};
  StepWeights weights{};
};

void write_header(entropy::RangeEncoder& coder, const Header& header, const Layout& layout, int planes);
Header read_header(entropy::RangeDecoder& coder, const Layout& layout, int planes);

/// All that the tiles of one set of planes share.
struct Recipe {
  Layout layout;
  int planes = 1;
  Header header;
  const Model* model = nullptr;

  /// The step in the units of the unscaled transform. A low band is measured in that of its level's first detail.
  float step(int level, int plane, transform::Orientation band) const;
  Situation situation(int level, int plane, int detail) const;
};

}  // namespace ondelet::codec::lossy
