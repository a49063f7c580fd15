#pragma once

#include <vector>

namespace ondelet {

/// One lifting step on the even samples e[n] = x[2n] and the odd samples o[n] = x[2n + 1].
struct LiftingStep {
  enum class Kind {
    predict,  ///< o[n] += sum of taps[k] * e[n + offset + k]
    update,   ///< e[n] += sum of taps[k] * o[n + offset + k]
  };
  Kind kind = Kind::predict;
  int offset = 0;
  std::vector<double> taps;
};

/// A wavelet as lifting steps. After them the low band is `low_gain * e` and the high band `high_gain * o`.
/// Integer transforms leave the gains out.
struct Lifting {
  std::vector<LiftingStep> steps;
  double low_gain = 1;
  double high_gain = 1;
};

}  // namespace ondelet
