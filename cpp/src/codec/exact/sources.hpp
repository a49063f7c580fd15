#pragma once

#include <vector>

#include "codec/exact/stripes.hpp"

namespace ondelet::codec::exact {

/// Chooses the neighbours that the first plane is predicted from, in itself and in up to three already coded.
predictor::Sources sources_of(const predictor::ModelConfig& config, const std::vector<const SkewedStripe*>& planes);

}  // namespace ondelet::codec::exact
