#pragma once

// The default coders, which the three libraries' lists start from.

#include <vector>

#include "container/coder.hpp"

namespace ondelet::libraries {

std::vector<container::Decoder> default_decoders();
/// In the order in which they are offered a request.
std::vector<container::Coder> default_coders();

}  // namespace ondelet::libraries
