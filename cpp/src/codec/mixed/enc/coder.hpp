#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::mixed {

/// It leaves photographs to the lossy coder, and so stands before it in a list.
container::Coder coder();

}  // namespace ondelet::codec::mixed
