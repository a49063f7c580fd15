#pragma once

#include <functional>

#include "base/task_context.hpp"

namespace ondelet {

/// Runs `work(i, context)` for each of `count` large items, such as streams, sharing the threads between and within
/// them.
inline void share_threads(Index count, const TaskContext& context,
                          const std::function<void(Index, const TaskContext&)>& work) {
  if (count == 1) {
    work(0, context);
  } else if (count > 1) {
    const TaskContext inner = count < context.threads() ? context.silent() : context.serial();
    context.parallel_for(count, [&](Index i) { work(i, inner); });
  }
}

}  // namespace ondelet
