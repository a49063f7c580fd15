#pragma once

#include "codec/fastest/simd/predictor.hpp"

namespace ondelet::kernels::fastest {

template <class T>
struct ResidualKernels {
  /// Gives absent keys the value that the decoder will, and then finds the residuals. Those of absent keys are zero,
  /// and so are those right of each row, up to a whole number of blocks.
  void (*find_residuals)(const KeyPlane<T>& plane, const Predictor& predictor);
};

/// A sample of a plane's keys, to fit a predictor to. Each row holds one tap, and the last the key less N.
struct FitPoints {
  static constexpr int kMax = 1024;
  /// Sums run in so many lanes on every CPU, and the count is a multiple of it.
  static constexpr int kLanes = 8;

  int taps = 0;
  int count = 0;
  alignas(64) float rows[kMaxTaps + 1][kMax + 16];
};

struct FitKernels {
  /// Sets `errors` to how far `weights` miss each point. Then fills the upper triangle of `moments`, with a row length
  /// of kMaxTaps + 1, by weighted sums over the points that bring a least-squares fit nearer to the least log-error.
  void (*moments)(const FitPoints& points, const float* weights, float* errors, float* moments);
};

}  // namespace ondelet::kernels::fastest
