#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::fastest {

container::Decoder lossy_decoder();

}  // namespace ondelet::codec::fastest
