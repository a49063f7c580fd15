#pragma once

#include "container/coder.hpp"

namespace ondelet::codec {

/// The default coder for lossless and bounded-error files. docs/format-exact.md specifies what it writes.
container::Coder exact_coder();

}  // namespace ondelet::codec
