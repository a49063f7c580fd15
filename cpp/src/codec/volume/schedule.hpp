#pragma once

#include "base/task_context.hpp"

namespace ondelet::codec::volume {

/// Enough work for a thread, in loops that only convert samples.
constexpr Index kTaskSamples = Index{1} << 17;

/// Runs `work(i, context)` for each of `count` sheets or runs, sharing the threads between and within them.
template <class Work>
void share_threads(Index count, const TaskContext& context, const Work& work) {
  if (count == 1) {
    work(0, context);
  } else if (count > 1) {
    const TaskContext inner = count < context.threads() ? context.silent() : context.serial();
    context.parallel_for(count, [&](Index i) { work(i, inner); });
  }
}

}  // namespace ondelet::codec::volume
