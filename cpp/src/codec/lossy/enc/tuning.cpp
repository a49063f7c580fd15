#include "codec/lossy/enc/tuning.hpp"

#include <algorithm>

#include "codec/enc/rate_control.hpp"

namespace ondelet::codec::lossy {
namespace {

/// The eye misses faint texture more than its squared error says.
constexpr float kVisualLambdaScale = 0.7F;

constexpr Masking kMasking = {54, {11, 12, 14, 1, 2}, 10};
constexpr int kKneesInOctave = 1024 / kKneeUnit;
constexpr LevelWeights kConeWeights = {{{14, 4, -6, -9, -12}, {33, 22, 13, 7, -6}, {23, 11, 5, -9, -11}}};
constexpr int kConeDiagonalWeight = 5;

/// The logarithm of the step at qualities 0, 10 ... 100, for 8 bits.
constexpr QualityScale kConeOctaves = {7.1, 6.14, 5.28, 4.62, 4.12, 3.62, 3.11, 2.54, 1.83, 0.82, -1.8};

// The same cones are reached from either set of primaries. PQ and HLG give an ordinary scene fewer of their codes than
// sRGB does, and the gains make up for that, so that a quality means the same for all.
ConeSpace cones_for(container::Transfer transfer, bool is_bt2020) {
  // The fit asks for a bias of 23, which mottles saturated reds more at low rates.
  ConeSpace cones{32, {137, 26, 57, 35, 55, 69}, {28, 29, 128}};
  if (is_bt2020) cones.crosstalk = {98, 21, 74, 34, 80, 33};
  if (transfer == container::Transfer::pq) return {0, cones.crosstalk, {73, 75, 333}};
  if (transfer == container::Transfer::hlg) return {14, cones.crosstalk, {38, 39, 174}};
  return cones;
}

Tuning preset_for(Effort effort, Tune tune) {
  switch (effort) {
    case Effort::fastest:
    case Effort::fast:
      return {ModelId::fast, {0.4F, 2.0F, 3.5F}, -0.15};
    case Effort::normal:
      break;
    case Effort::best:
      return {ModelId::best, {0.28F, 1.4F, 1.0F, 3}};
  }
  Tuning normal{ModelId::normal, {0.28F, 1.4F, 1.0F}};
  if (tune == Tune::psnr) normal.quantizer.min_block_gain = 3;
  return normal;
}

}  // namespace

Tuning tuning_for(Effort effort, Tune tune) {
  Tuning tuning = preset_for(effort, tune);
  tuning.model = &built_in_model(tuning.model_id);
  tuning.weights = weights_for(tune);
  tuning.quality_scale = quality_scale_for(tune);
  if (tune == Tune::visual) tuning.quantizer.lambda *= kVisualLambdaScale;
  return tuning;
}

Tuning tuning_for(const container::EncodeJob& job) {
  Tuning tuning = tuning_for(job.effort, job.tune);
  tuning.space.lifts_white = has_white(job);
  const bool is_picture = job.format.channels == 1 ? has_white(job) : job.transfer != container::Transfer::unknown;
  if (job.tune != Tune::visual || !is_picture) return tuning;
  tuning.space.cones = cones_for(job.transfer, job.is_bt2020);
  tuning.quality_scale = kConeOctaves;
  tuning.masking = kMasking;
  // The knee follows the range of luma, which is the root of 3 times that of a grey sample.
  const int shift =
      (job.format.bit_depth - 8) * kKneesInOctave - (job.format.channels == 1 ? 3 * kKneesInOctave / 4 : 0);
  tuning.masking->knee = std::max(kMasking.knee + shift, 0);
  tuning.weights = weights_from(kConeWeights, kConeDiagonalWeight);
  return tuning;
}

}  // namespace ondelet::codec::lossy
