#pragma once

#include <array>
#include <optional>

namespace ondelet::codec {

/// The turn of the colour axes away from the opponent ones, as a Gibbs vector in 128ths.
using Rotation = std::array<int, 3>;

/// Opponent axes of the square roots of the three cones' responses, as in XYB and ICtCp. The square of a sample stands
/// for its light, so grey keeps its value, and both directions need only arithmetic that IEEE 754 defines.
struct ConeSpace {
  /// What is added to a sample before it is squared, in 256ths of the range.
  int bias = 0;
  /// For the long, medium and short cones, the 256ths that each takes of the other two channels, in order. Its own
  /// channel gives the rest.
  std::array<int, 6> crosstalk{};
  /// In 16ths, of luma (L + M) / 2, of blue-yellow S - (L + M) / 2, and of red-green (L - M) / 2.
  std::array<int, 3> gains{};
};

/// How three channels become planes, but for the rotation. By default the axes are the opponent ones of the samples.
struct ColorSpace {
  std::optional<ConeSpace> cones;
  /// The channels are equal, and so the decoder takes all three from luma.
  bool is_grey = false;
  /// Only for the encoder: see enc/white.hpp.
  bool lifts_white = false;
};

}  // namespace ondelet::codec
