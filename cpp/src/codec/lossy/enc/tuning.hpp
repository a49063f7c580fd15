#pragma once

#include <optional>

#include "codec/enc/rate_control.hpp"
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
  QualityScale quality_scale{};
  ColorSpace space{};
  std::optional<Masking> masking = std::nullopt;
};

/// For planes of which nothing is known.
Tuning tuning_for(Effort effort, Tune tune);
Tuning tuning_for(const container::EncodeJob& job);

}  // namespace ondelet::codec::lossy
