#pragma once

#include <functional>
#include <string_view>

namespace ondelet {

/// The host program's own threads, in place of the library's pool.
class Executor {
 public:
  virtual ~Executor() = default;
  /// Runs `task` at some time on some thread. A call never waits for a task that has not started.
  virtual void submit(std::function<void()> task) = 0;
};

/// How a heavy call runs. No result depends on it.
struct Execution {
  /// The most threads at work, the caller's included; 0 means the cores this process may use.
  int threads = 0;
  Executor* executor = nullptr;
  /// Given the fraction done, on the calling thread only.
  std::function<void(double)> progress;
  /// Polled on the calling thread only; when it returns true the call throws `Cancelled`.
  std::function<bool()> cancelled;
};

/// The vector kernels in use: "baseline", "avx2", "avx512", "avx512-vnni", "neon" or "neon-dotprod". The variable
/// ONDELET_CPU caps it.
std::string_view cpu_level();

}  // namespace ondelet
