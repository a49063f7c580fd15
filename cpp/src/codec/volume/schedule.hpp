#pragma once

#include "base/share_threads.hpp"

namespace ondelet::codec::volume {

/// Enough work for a thread, in loops that only convert samples.
constexpr Index kTaskSamples = Index{1} << 17;

}  // namespace ondelet::codec::volume
