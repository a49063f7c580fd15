#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::mixed {

/// Pictures with text or drawings in them: pixels of a few colours, over a background from the lossy coder.
container::Decoder decoder();

}  // namespace ondelet::codec::mixed
