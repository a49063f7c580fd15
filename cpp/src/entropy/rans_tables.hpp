#pragma once

#include "entropy/simd/rans.hpp"

namespace ondelet::entropy {

/// The built-in distributions, from the narrowest to the widest. They are made on first use and shared by all threads,
/// so that a stream names its tables in a few bytes and a small one is quick to start.
const kernels::rans::Tables& rans_tables();

}  // namespace ondelet::entropy
