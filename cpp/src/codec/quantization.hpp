#pragma once

#include <array>

#include "codec/color_space.hpp"
#include "codec/layout.hpp"
#include "codec/planes.hpp"
#include "entropy/range_coder.hpp"

namespace ondelet::codec {

/// Coarser levels take the weights of the last of these.
constexpr int kWeightedLevels = 5;
/// How much coarser each band's step is than the image's, in sixteenths of an octave: [level][plane][detail].
using StepWeights = std::array<std::array<std::array<int, kDetails>, kMaxPlanes>, kWeightedLevels>;

/// Step codes count 1024ths of an octave from 1/8.
constexpr int kStepCodes = 1 << 15;
double step_of(int code);
/// The code of the nearest step.
int code_of(double step);

/// How one set of planes is transformed and quantised: what the encoder chose, for the decoder to follow.
struct Quantization {
  Layout layout;
  int planes = 1;
  int step_code = 0;
  Rotation rotation{};
  StepWeights weights{};
  /// Each coder stores what it needs of this itself.
  ColorSpace space{};

  int weight(int level, int plane, int detail) const;
  /// The step in the units of the unscaled transform. A low band is measured in that of its level's first detail.
  float step(int level, int plane, transform::Orientation band) const;
};

void write_quantization(entropy::RangeEncoder& coder, const Quantization& quantization);
Quantization read_quantization(entropy::RangeDecoder& coder, const Layout& layout, int planes);

/// The norm of a 1-D synthesis function of the unscaled 9/7 transform after so many splits, the last one high or low.
double synthesis_norm(int splits, bool high);
/// What so many levels of it multiply a constant by.
double low_gain(const Layout& layout, int levels);

}  // namespace ondelet::codec
