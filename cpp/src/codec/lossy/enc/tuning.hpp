#pragma once

#include <optional>

#include "codec/lossy/enc/band_quantizer.hpp"
#include "codec/lossy/header.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::lossy {

/// All that an effort and a tune stand for. The numbers were fitted by training/tune.py.
struct Tuning {
  int model_id = 0;
  const Model* model = nullptr;
  StepWeights weights{};
  /// By default, that of the image's principal axes.
  std::optional<Rotation> rotation;
  QuantizerTuning quantizer;
};

Tuning tuning_for(Effort effort, Tune tune);

/// The step that a quality from 0 to 100 stands for.
double step_for_quality(double quality, Effort effort, Tune tune, int bit_depth);

}  // namespace ondelet::codec::lossy
