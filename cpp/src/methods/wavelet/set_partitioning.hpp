#pragma once

// SPIHT: set partitioning in hierarchical trees (Said and Pearlman 1996).

#include "methods/wavelet/bit_planes.hpp"

namespace ondelet::methods {

/// Codes `planes` bit planes of the forest, or until the channel throws `EndOfStream`, and fills `significant` as it
/// goes. For `EmbeddedWriter` and `EmbeddedReader`.
template <class Channel>
void code_spiht(Channel& channel, const Forest& forest, const SheetLayout& layout, const BitPlanes& truth, int planes,
                SignificantList& significant);

}  // namespace ondelet::methods
