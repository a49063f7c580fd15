#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::exact {

/// Joins a stack's images in runs if the caller gives a limit, or if that saves over 5%. Otherwise each stays alone, so
/// that reading one does not decode those before it.
Index run_length_for(const container::RunChoice& stack, const TaskContext& context);

}  // namespace ondelet::codec::exact
