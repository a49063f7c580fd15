#pragma once

#include <vector>

#include "container/coder.hpp"

namespace ondelet::methods {

/// The published wavelet coders. Their ids run from 16 to 23.
std::vector<container::Coder> wavelet_coders();

}  // namespace ondelet::methods
