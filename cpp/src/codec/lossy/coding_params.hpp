#pragma once

#include "codec/lossy/model.hpp"
#include "codec/quantization.hpp"

namespace ondelet::codec::lossy {

/// All that the tiles of one set of planes share.
struct CodingParams : Quantization {
  const Model* model = nullptr;

  SubbandFeatures subband_features(int level, int plane, int detail) const;
};

}  // namespace ondelet::codec::lossy
