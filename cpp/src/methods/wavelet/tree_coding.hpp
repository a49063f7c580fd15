#pragma once

#include "methods/wavelet/bit_planes.hpp"
#include "methods/wavelet/embedded_io.hpp"

namespace ondelet::methods {

enum class TreeCoder { ezw, spiht };

struct TreeCoding {
  TreeCoder coder;
  const Forest& forest;
  const CoefficientLayout& layout;
};

/// Codes the bit planes from `planes` - 1 down to 0, or until the stream ends, and gives the coefficients that were
/// found significant. For `EmbeddedWriter` and `EmbeddedReader`; a reader's `source` is empty.
template <class Io>
SignificantList code_bit_planes(Io& io, const TreeCoding& trees, const BitPlanes& source, int planes,
                                const TaskContext& context);

}  // namespace ondelet::methods
