#pragma once

// Hints without their container, for arguments that have been checked.

#include <optional>

#include "base/task_context.hpp"
#include "restore/upscale/hints_file.hpp"

namespace ondelet::restore {

/// Fills the parts of `hints`, which are all empty. `bytes_left` bounds them, with all of each one's length but its
/// first byte. Unless it is null, `enlarged` gets what `apply_hints` would give.
void fit_hints(const Stack& originals, const Stack& reduced, std::optional<Index> bytes_left, HintsFile& hints,
               const MutableStack* enlarged, const TaskContext& context);

void apply_hints(const Stack& source, const HintsFile& file, const MutableStack& target, const TaskContext& context);

}  // namespace ondelet::restore
