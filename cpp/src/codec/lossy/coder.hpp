#pragma once

#include "container/coder.hpp"

namespace ondelet::codec {

/// The default lossy coder: the 9/7 transform, trellis-coded quantisation and small trained networks.
container::Coder lossy_coder();

}  // namespace ondelet::codec
