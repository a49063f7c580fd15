#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::exact {

/// Lossless and bounded-error coding by models that learn as they go.
container::Coder coder();
/// The same for stacks of tiny or thin images, and for no others.
container::Coder folded_coder();

}  // namespace ondelet::codec::exact
