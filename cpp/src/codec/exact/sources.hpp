#pragma once

#include <vector>

#include "codec/exact/bands.hpp"

namespace ondelet::codec::exact {

/// Chooses the neighbours that the first plane is predicted from, in itself and in up to three already coded.
wavefront::Sources sources_of(const wavefront::Design& design, const std::vector<const SkewedBand*>& planes);

}  // namespace ondelet::codec::exact
