#include "codec/lossy/tuning.hpp"

#include <algorithm>

#include "base/portable_math.hpp"

namespace ondelet::codec::lossy {

using container::Effort;
using container::Tune;

namespace {

constexpr int kVisualWeights[kMostPlanes][kWeightedLevels] = {
    {13, -1, -10, -18, -20}, {33, 13, 4, -5, -13}, {21, 1, -8, -17, -25}};
constexpr int kVisualDiagonalWeight = 6;
constexpr float kVisualPrice = 0.7F;

}  // namespace

Tuning tuning_for(Effort effort, Tune tune) {
  Tuning tuning;
  tuning.model_id = static_cast<int>(effort);
  tuning.model = &built_in_model(tuning.model_id);
  tuning.quantizer = effort == Effort::fast ? QuantizerTuning{0.4F, 2.0F, 3.5F}
                                            : QuantizerTuning{0.28F, 1.4F, 1.0F, effort == Effort::best ? 3 : 1};
  if (tune == Tune::visual) {
    // The eye misses faint texture more than its squared error says.
    tuning.quantizer.bit_price *= kVisualPrice;
    for (int level = 0; level < kWeightedLevels; ++level) {
      for (int plane = 0; plane < kMostPlanes; ++plane) {
        const int weight = kVisualWeights[plane][level];
        tuning.weights[level][plane] = {weight, weight, weight + kVisualDiagonalWeight};
      }
    }
  }
  return tuning;
}

double step_for_quality(double quality, Effort /*effort*/, Tune /*tune*/, int bit_depth) {
  constexpr double kOctaves[] = {7.5, 6.5, 5.5, 4.8, 4.35, 3.9, 3.45, 3, 2.3, 1.5, -0.5};
  const int tenth = std::min(static_cast<int>(quality / 10), 9);
  const double octaves = kOctaves[tenth] + (quality / 10 - tenth) * (kOctaves[tenth + 1] - kOctaves[tenth]);
  return portable_exp2(octaves) * ((1 << bit_depth) - 1) / 255;
}

}  // namespace ondelet::codec::lossy
