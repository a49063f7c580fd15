#pragma once

#include <functional>
#include <memory>

#include "ondelet/execution.hpp"
#include "ondelet/plane.hpp"

namespace ondelet {

/// The threads, progress and cancellation of one public call. Cheap to copy, and usable from any of its tasks.
class TaskContext {
 public:
  /// One thread, with nobody watching.
  TaskContext();
  /// Made on the calling thread, at the top of a public function.
  explicit TaskContext(const Execution& execution);

  int threads() const { return threads_; }

  /// The same call, with `report(0)` and `report(1)` meaning `begin` and `end` of this context's share.
  TaskContext part(double begin, double end) const;
  /// The same call, with reports ignored.
  TaskContext silent() const { return part(0, 0); }
  /// The same call, for work that is already inside a parallel loop: one thread, and reports ignored.
  TaskContext serial() const;

  /// Throws if the call was cancelled. Long loops call it at least every few tens of milliseconds.
  void checkpoint() const;
  /// Records the fraction done, and is a checkpoint.
  void report(double fraction) const;

  /// Runs `task(0)` to `task(count - 1)` and reports the share finished. It may nest. When tasks throw, the error
  /// of the lowest index is rethrown, so that errors do not depend on the threads either.
  void parallel_for(Index count, const std::function<void(Index)>& task) const;
  /// Runs `task(begin, end)` over [0, count) in ranges of `grain`.
  void parallel_ranges(Index count, Index grain, const std::function<void(Index, Index)>& task) const;

 private:
  struct Call;
  struct Loop;

  std::shared_ptr<Call> call_;
  int threads_ = 1;
  double begin_ = 0;
  double end_ = 1;
};

}  // namespace ondelet
