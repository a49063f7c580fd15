#pragma once

#include "base/stack.hpp"

namespace ondelet::api {

/// Whether a few rows show the flat runs or the few colours of a screenshot, drawing or mask, which the exact coder
/// may store in fewer bytes than the lossy one. It looks at the first `channels` channels.
bool looks_drawn(const Stack& stack, Index channels);

}  // namespace ondelet::api
