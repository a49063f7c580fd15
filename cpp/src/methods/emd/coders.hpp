#pragma once

#include <vector>

#include "container/coder.hpp"

namespace ondelet::methods {

/// Linderhed's coders on empirical modes and variable sampling. Their ids start at 32.
std::vector<container::Coder> emd_coders();

}  // namespace ondelet::methods
