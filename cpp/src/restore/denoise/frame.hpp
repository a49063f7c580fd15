#pragma once

// Undecimated directionlets over a tile. No border rule is needed: each step leaves a smaller area.

#include <array>
#include <vector>

#include "ondelet/wavelet.hpp"
#include "restore/plane_region.hpp"

namespace ondelet::restore {

/// The sum of the taps times the samples at these offsets.
struct SparseFilter {
  std::vector<Offset> offsets;
  std::vector<double> taps;
};

/// One wavelet step without subsampling, with its taps `spacing` apart. Each band is centred on the image.
struct FrameStep {
  FrameStep(const Wavelet& wavelet, Offset spacing);

  /// The low-pass filters, which keep a constant, and the high-pass ones.
  std::array<SparseFilter, 2> analysis;
  std::array<SparseFilter, 2> synthesis;
};

struct Level {
  /// Each step splits every band so far in two.
  std::vector<FrameStep> steps;
  /// The coefficients of a band that are modelled together, the centre first.
  std::vector<Offset> neighbours;
  /// Whether they are joined by the coefficient at the same place in the next level.
  bool has_parent = false;

  /// The low band, number 0, included.
  int bands() const { return 1 << steps.size(); }
};

/// The levels of one transform, the finest first.
using Frame = std::vector<Level>;

/// S-AWT(M, 1, 1) with the neighbourhoods of equation 6.18. M is `direction` and its perpendicular.
Frame isotropic_frame(Offset direction, int levels, const Wavelet& wavelet);
/// S-AWT(M, 2, 1) with the neighbourhoods of equation 6.19.
Frame oriented_frame(Offset direction, int levels, const Wavelet& wavelet);
/// The transform along the axes, with its two finest levels as one full tree of 16 narrow bands, for stripes.
Frame packet_frame(int levels);

/// How far analysis, or synthesis, reaches through the first `levels` levels.
Index filter_reach(const Frame& frame, std::size_t levels);
/// The farthest pixel that a coefficient's neighbourhood depends on.
Index analysis_reach(const Frame& frame);

using Bands = std::vector<PlaneRegion>;

Bands analyze(const Level& level, const PlaneRegion& low);
/// A band without samples stands for zeros.
PlaneRegion synthesize(const Level& level, Bands bands);

}  // namespace ondelet::restore
