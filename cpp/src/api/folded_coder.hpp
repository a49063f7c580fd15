#pragma once

// A stack of tiny or thin images, such as a chunk of shape (64, 64, 1), is mostly overhead when each is coded alone.
// This coder folds a long run of them into one image, a row for each, and hands that to the exact coder.

#include "base/stack.hpp"
#include "container/coder.hpp"

namespace ondelet::api {

/// It shares the exact coder's name, version and targets.
container::Coder folded_coder(container::Coder exact);

bool is_worth_folding(const Axes& axes);
/// The images to fold into one.
Index folded_run_length(const Axes& axes);

}  // namespace ondelet::api
