#include "base/task_context.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

#include "base/check.hpp"
#include "base/float_mode.hpp"
#include "base/integers.hpp"
#include "base/thread_memory.hpp"
#include "base/thread_pool.hpp"

namespace ondelet {
namespace {

constexpr int kMaxThreads = 1024;
constexpr double kProgressStep = 0.002;
constexpr std::chrono::milliseconds kPollInterval{20};

}  // namespace

struct TaskContext::Call {
  explicit Call(Execution given) : execution(std::move(given)) {}

  // Talks to the caller's callbacks, on the caller's thread.
  void poll() {
    try {
      const double now = done;
      if (execution.progress && now > shown && (now >= shown + kProgressStep || now >= 1)) {
        shown = now;
        execution.progress(now);
      }
      if (execution.cancelled && execution.cancelled()) throw Cancelled();
    } catch (...) {
      reason = std::current_exception();
      stopped = true;
    }
  }

  Execution execution;
  std::thread::id caller = std::this_thread::get_id();
  std::atomic<double> done{0};
  double shown = 0;
  std::exception_ptr reason;  // Written once, before `stopped`.
  std::atomic<bool> stopped{false};
};

// Helpers that start late find nothing to claim, and so never touch `task` or `context` after the loop has returned.
struct TaskContext::Loop {
  Loop(const TaskContext& owner, Index size, const std::function<void(Index)>& body)
      : context(&owner), task(&body), count(size), end(size) {}

  void work() {
    const StandardFloatMode mode;
    std::unique_lock lock(mutex);
    while (next < end) {
      const Index index = next++;
      ++running;
      lock.unlock();
      std::exception_ptr failure;
      try {
        (*task)(index);
        context->report(static_cast<double>(++finished) / static_cast<double>(count));
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      if (failure && index < end) {
        error = failure;
        end = index;
      }
      if (--running == 0) idle.notify_all();
    }
  }

  const TaskContext* context;
  const std::function<void(Index)>* task;
  Index count;
  std::atomic<Index> finished{0};
  std::mutex mutex;
  std::condition_variable idle;
  Index next = 0;
  Index end;
  int running = 0;
  std::exception_ptr error;
};

TaskContext::TaskContext() : call_(std::make_shared<Call>(Execution{})) {}

TaskContext::TaskContext(const Execution& execution) : call_(std::make_shared<Call>(execution)) {
  prepare_thread();
  require(execution.threads >= 0, "threads=", execution.threads, ": must not be negative");
  threads_ = std::min(execution.threads == 0 ? available_cores() : execution.threads, kMaxThreads);
}

TaskContext TaskContext::part(double begin, double end) const {
  TaskContext result = *this;
  result.begin_ = begin_ + begin * (end_ - begin_);
  result.end_ = end >= 1 ? end_ : begin_ + end * (end_ - begin_);
  return result;
}

TaskContext TaskContext::serial() const {
  TaskContext result = silent();
  result.threads_ = 1;
  return result;
}

void TaskContext::checkpoint() const {
  if (!call_->stopped && std::this_thread::get_id() == call_->caller) call_->poll();
  if (call_->stopped) std::rethrow_exception(call_->reason);
}

void TaskContext::report(double fraction) const {
  const double now = fraction >= 1 ? end_ : begin_ + fraction * (end_ - begin_);
  double before = call_->done;
  while (before < now && !call_->done.compare_exchange_weak(before, now)) {
  }
  checkpoint();
}

void TaskContext::parallel_for(Index count, const std::function<void(Index)>& task) const {
  const auto loop = std::make_shared<Loop>(*this, count, task);
  const int helpers = static_cast<int>(std::min<Index>(threads_, count)) - 1;
  std::exception_ptr refusal;
  if (helpers > 0) {
    try {
      Executor& executor = call_->execution.executor ? *call_->execution.executor : thread_pool(helpers);
      const auto help = [loop] {
        if (prepare_thread()) loop->work();
      };
      for (int i = 0; i < helpers; ++i) executor.submit(help);
    } catch (...) {
      refusal = std::current_exception();  // Thrown below, once the helpers that did start are done.
    }
  }
  loop->work();

  std::unique_lock lock(loop->mutex);
  while (!loop->idle.wait_for(lock, kPollInterval, [&] { return loop->running == 0; })) {
    lock.unlock();
    if (!call_->stopped && std::this_thread::get_id() == call_->caller) call_->poll();
    lock.lock();
  }
  const std::exception_ptr error = std::exchange(loop->error, nullptr);
  lock.unlock();
  if (error || refusal) std::rethrow_exception(error ? error : refusal);
  report(1);
}

void TaskContext::parallel_ranges(Index count, Index grain, const std::function<void(Index, Index)>& task) const {
  parallel_for(ceil_div(count, grain), [&](Index i) { task(i * grain, std::min(count, (i + 1) * grain)); });
}

}  // namespace ondelet
