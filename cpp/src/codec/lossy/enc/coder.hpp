#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::lossy {

/// The 9/7 transform, trellis-coded quantisation and small trained networks.
container::Coder coder();

}  // namespace ondelet::codec::lossy
