#pragma once

// SPIHT: set partitioning in hierarchical trees (Said and Pearlman 1996).

#include "methods/wavelet/bit_planes.hpp"
#include "methods/wavelet/embedded_io.hpp"

namespace ondelet::methods {

/// Codes `planes` bit planes of the forest, or until the channel throws `EndOfStream`, and fills `significant` as it
/// goes. For `EmbeddedWriter` and `EmbeddedReader`.
template <class Io>
void code_spiht(Io& io, const Forest& forest, const CoefficientLayout& layout, const BitPlanes& truth, int planes,
                SignificantList& significant);

}  // namespace ondelet::methods
