#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::volume {

/// Lossy coding of any numbers: a transform along the stack and across the channels, around the wavelet coders.
container::Coder coder();

}  // namespace ondelet::codec::volume
