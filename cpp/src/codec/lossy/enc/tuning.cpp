#include "codec/lossy/enc/tuning.hpp"

#include "codec/enc/rate_control.hpp"

namespace ondelet::codec::lossy {
namespace {

/// The eye misses faint texture more than its squared error says.
constexpr float kVisualLambdaScale = 0.7F;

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
  if (tune == Tune::visual) tuning.quantizer.lambda *= kVisualLambdaScale;
  return tuning;
}

}  // namespace ondelet::codec::lossy
