#pragma once

#include <vector>

#include "codec/exact/bands.hpp"

namespace ondelet::codec::exact {

/// Chooses the neighbours that the first plane is predicted from, in itself and in up to three already coded.
predictor::Sources sources_of(const predictor::Design& design, const std::vector<const SkewedBand*>& planes);

}  // namespace ondelet::codec::exact
