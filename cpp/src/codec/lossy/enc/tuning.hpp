#pragma once

#include <optional>

#include "codec/lossy/enc/band_quantizer.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::lossy {

/// All that an effort and a tune stand for. The numbers were fitted by training/tune.py.
struct Tuning {
  ModelId model_id = ModelId::normal;
  QuantizerTuning quantizer;
  /// Moves the scale of qualities: see `step_for_quality`.
  double quality_octaves = 0;
  const Model* model = nullptr;
  StepWeights weights{};
  /// By default, that of the image's principal axes.
  std::optional<Rotation> rotation = std::nullopt;
};

Tuning tuning_for(Effort effort, Tune tune);

}  // namespace ondelet::codec::lossy
