#pragma once

#include <memory>

#include "codec/exact/planes.hpp"

namespace ondelet::codec::exact {

/// The model for flat areas, few colours and repeats: a pixel is a copy of an earlier one, or else is spelled out.
std::unique_ptr<PlanesModel> pattern_model(const PlanesFormat& format);
Index pattern_model_memory(Index rows, Index cols, Index images);

}  // namespace ondelet::codec::exact
