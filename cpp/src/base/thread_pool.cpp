#include "base/thread_pool.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>

#ifndef _WIN32
#include <pthread.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

namespace ondelet {
namespace {

class ThreadPool : public Executor {
 public:
  void grow_to(int workers) {
    const std::scoped_lock lock(mutex_);
    try {
      for (; workers_ < workers; ++workers_) std::thread([this] { work(); }).detach();
    } catch (const std::system_error&) {
      return;  // The system has no more threads; callers do the work themselves.
    }
  }

  void submit(std::function<void()> task) override {
    {
      const std::scoped_lock lock(mutex_);
      if (workers_ == 0) return;
      tasks_.push_back(std::move(task));
    }
    wake_.notify_one();
  }

 private:
  [[noreturn]] void work() {
    for (;;) {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [this] { return !tasks_.empty(); });
      const std::function<void()> task = std::move(tasks_.front());
      tasks_.pop_front();
      lock.unlock();
      task();
    }
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> tasks_;
  int workers_ = 0;
};

// Never destroyed: its threads outlive static destructors, and after a fork its mutex may be held for good.
std::atomic<ThreadPool*> current_pool{nullptr};

#ifndef _WIN32
[[maybe_unused]] const int kForkHandler = pthread_atfork(nullptr, nullptr, [] { current_pool = nullptr; });
#endif

}  // namespace

int available_cores() {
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

}  // namespace ondelet
