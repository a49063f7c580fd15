#include "codec/lossy/enc/tuning.hpp"

#include <algorithm>

#include "base/portable_math.hpp"

namespace ondelet::codec::lossy {

namespace {

constexpr int kVisualWeights[kMaxPlanes][kWeightedLevels] = {
    {13, -1, -10, -18, -20}, {33, 13, 4, -5, -13}, {21, 1, -8, -17, -25}};
constexpr int kVisualDiagonalWeight = 6;
constexpr float kVisualPrice = 0.7F;

// The logarithm of an 8-bit image's step at qualities 0, 10 ... 100.
constexpr double kPsnrOctaves[] = {7.16, 6.42, 5.78, 5.23, 4.78, 4.33, 3.93, 3.51, 2.82, 1.94, -0.5};
constexpr double kVisualOctaves[] = {7.96, 6.99, 6.12, 5.4, 4.86, 4.33, 3.77, 3.16, 2.42, 1.35, -1.5};
constexpr double kFastOctaves = -0.15;

}  // namespace

Tuning tuning_for(Effort effort, Tune tune) {
  Tuning tuning;
  tuning.model_id = static_cast<int>(effort);
  tuning.model = &built_in_model(tuning.model_id);
  tuning.quantizer = effort == Effort::fast ? QuantizerTuning{0.4F, 2.0F, 3.5F}
                                            : QuantizerTuning{0.28F, 1.4F, 1.0F, effort == Effort::best ? 3 : 1};
  if (tune == Tune::psnr && effort == Effort::normal) tuning.quantizer.block_price = 3;
  if (tune == Tune::visual) {
    // The eye misses faint texture more than its squared error says.
    tuning.quantizer.bit_price *= kVisualPrice;
    for (int level = 0; level < kWeightedLevels; ++level) {
      for (int plane = 0; plane < kMaxPlanes; ++plane) {
        const int weight = kVisualWeights[plane][level];
        tuning.weights[level][plane] = {weight, weight, weight + kVisualDiagonalWeight};
      }
    }
  }
  return tuning;
}

double step_for_quality(double quality, Effort effort, Tune tune, int bit_depth) {
  const double* table = tune == Tune::visual ? kVisualOctaves : kPsnrOctaves;
  const int tenth = std::min(static_cast<int>(quality / 10), 9);
  const double between = table[tenth] + (quality / 10 - tenth) * (table[tenth + 1] - table[tenth]);
  const double octaves = between + (effort == Effort::fast ? kFastOctaves : 0);
  return portable_exp2(octaves) * ((1 << bit_depth) - 1) / 255;
}

}  // namespace ondelet::codec::lossy
