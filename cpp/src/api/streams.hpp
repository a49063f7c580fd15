#pragma once

#include <functional>

#include "base/task_context.hpp"

namespace ondelet::api {

/// Runs `work(i, context)` for each of `count` streams, sharing the threads between and within them.
inline void for_each_stream(Index count, const TaskContext& context,
                            const std::function<void(Index, const TaskContext&)>& work) {
  if (count == 1) {
    work(0, context);
  } else if (count > 1) {
    const TaskContext inner = count < context.threads() ? context.silent() : context.serial();
    context.parallel_for(count, [&](Index i) { work(i, inner); });
  }
}

}  // namespace ondelet::api
