#pragma once

#include "base/task_context.hpp"

namespace ondelet {

/// The share of the progress that one of `count` equal steps takes.
inline TaskContext nth_part(const TaskContext& context, Index number, Index count) {
  const auto steps = static_cast<double>(count);
  return context.part(static_cast<double>(number) / steps, static_cast<double>(number + 1) / steps);
}

}  // namespace ondelet
