#pragma once

#include <atomic>

#include "ondelet/plane.hpp"

namespace ondelet::api {

/// What is left of a call's `max_memory`.
class MemoryBudget {
 public:
  explicit MemoryBudget(Index max_memory, Index used = 0) : max_memory_(max_memory), used_(used) {}

  /// Throws `LimitError`, saying how to raise the limit. Safe from several threads.
  void reserve(Index bytes);
  Index left() const { return max_memory_ - used_; }
  /// For one of `count` tasks that run at once, and free their memory when they end.
  MemoryBudget share(Index count) const { return MemoryBudget(max_memory_, max_memory_ - left() / count); }

 private:
  Index max_memory_;
  std::atomic<Index> used_;
};

}  // namespace ondelet::api
