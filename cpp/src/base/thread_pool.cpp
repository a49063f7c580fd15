#include "base/thread_pool.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#ifndef _WIN32
#include <pthread.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

namespace ondelet {
namespace {

#if defined(__wasm__) && !defined(__EMSCRIPTEN_PTHREADS__)
constexpr bool kHasThreads = false;
#else
constexpr bool kHasThreads = true;
#endif

class ThreadPool : public Executor {
 public:
  void grow_to(int workers) {
    if constexpr (!kHasThreads) return;
    const std::scoped_lock lock(mutex_);
    try {
      while (static_cast<int>(workers_.size()) < workers) {
        workers_.emplace_back([this, generation = generation_] { work(generation); });
      }
    } catch (const std::system_error&) {
      return;  // The system has no more threads; callers do the work themselves.
    }
  }

  void submit(std::function<void()> task) override {
    {
      const std::scoped_lock lock(mutex_);
      if (workers_.empty()) return;
      tasks_.push_back(std::move(task));
    }
    wake_.notify_one();
  }

  // No call waits for a task that has not started, so those can be dropped.
  void stop() {
    std::vector<std::thread> leaving;
    {
      const std::scoped_lock lock(mutex_);
      ++generation_;
      leaving.swap(workers_);
      tasks_.clear();
    }
    wake_.notify_all();
    for (std::thread& worker : leaving) worker.join();
  }

 private:
  void work(std::uint64_t generation) {
    for (;;) {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [&] { return generation != generation_ || !tasks_.empty(); });
      if (generation != generation_) return;
      const std::function<void()> task = std::move(tasks_.front());
      tasks_.pop_front();
      lock.unlock();
      task();
    }
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> tasks_;
  std::vector<std::thread> workers_;
  std::uint64_t generation_ = 0;  // A worker leaves when this changes.
};

// Never destroyed: its threads outlive static destructors, and after a fork its mutex may be held for good.
std::atomic<ThreadPool*> current_pool{nullptr};

#if !defined(_WIN32) && !defined(__wasm__)
[[maybe_unused]] const int kForkHandler = pthread_atfork(nullptr, nullptr, [] { current_pool = nullptr; });
#endif

}  // namespace

int available_cores() {
  if constexpr (!kHasThreads) return 1;
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

Executor& thread_pool(int workers) {
  ThreadPool* pool = current_pool;
  if (pool == nullptr) {
    auto fresh = std::make_unique<ThreadPool>();
    if (current_pool.compare_exchange_strong(pool, fresh.get())) pool = fresh.release();
  }
  pool->grow_to(workers);
  return *pool;
}

void stop_thread_pool() {
  if (ThreadPool* pool = current_pool) pool->stop();
}

}  // namespace ondelet
