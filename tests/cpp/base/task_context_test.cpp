#include "base/task_context.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <catch2/catch.hpp>
#include <cfenv>
#include <string>
#include <thread>
#include <vector>

namespace ondelet {
namespace {

Execution with_threads(int threads) {
  Execution execution;
  execution.threads = threads;
  return execution;
}

TEST_CASE("nested loops run every task once", "[threads]") {
  const TaskContext context(with_threads(4));
  std::vector<int> runs(600);
  context.parallel_for(20, [&](Index i) { context.parallel_for(30, [&](Index j) { ++runs[i * 30 + j]; }); });
  CHECK(std::count(runs.begin(), runs.end(), 1) == 600);
}

TEST_CASE("the error of the lowest task comes out", "[threads]") {
  const auto fail_from_seven = [](Index i) {
    if (i >= 7) throw DecodeError(std::to_string(i));
  };
  for (int trial = 0; trial < 50; ++trial) {
    CHECK_THROWS_WITH(TaskContext(with_threads(4)).parallel_for(100, fail_from_seven), "7");
  }
}

TEST_CASE("progress rises to one on the calling thread", "[threads]") {
  Execution execution = with_threads(3);
  std::vector<double> seen;
  std::atomic<bool> strayed{false};
  execution.progress = [&, caller = std::this_thread::get_id()](double fraction) {
    strayed = strayed || std::this_thread::get_id() != caller;
    seen.push_back(fraction);
  };
  const TaskContext context(execution);
  context.part(0, 0.25).parallel_for(50, [](Index) {});
  CHECK(seen.back() == 0.25);
  context.part(0.25, 1).parallel_for(50, [](Index) {});
  CHECK(seen.back() == 1);
  CHECK(std::is_sorted(seen.begin(), seen.end()));
  CHECK_FALSE(strayed);
}

TEST_CASE("cancelling stops tasks that would never end", "[threads]") {
  Execution execution = with_threads(3);
  execution.cancelled = [] { return true; };
  const TaskContext context(execution);
  const auto spin = [&](Index) {
    for (;;) context.checkpoint();
  };
  CHECK_THROWS_AS(context.parallel_for(3, spin), Cancelled);
}

TEST_CASE("a loop does not wait for an executor that is busy", "[threads]") {
  struct Backlog : Executor {
    void submit(std::function<void()> task) override { tasks.push_back(std::move(task)); }
    std::vector<std::function<void()>> tasks;
  } backlog;
  Execution execution = with_threads(3);
  execution.executor = &backlog;
  Index sum = 0;
  TaskContext(execution).parallel_for(10, [&](Index i) { sum += i; });
  REQUIRE(backlog.tasks.size() == 2);
  for (const auto& late : backlog.tasks) late();
  CHECK(sum == 45);
}

TEST_CASE("tasks round to nearest whatever the host has set") {
  std::fesetround(FE_UPWARD);
  int inside = 0;
  TaskContext().parallel_for(1, [&](Index) { inside = std::fegetround(); });
  const int after = std::fegetround();
  std::fesetround(FE_TONEAREST);
  CHECK(inside == FE_TONEAREST);
  CHECK(after == FE_UPWARD);
}

TEST_CASE("a forked child gets working threads", "[fork]") {
  // Neither task ends until both have started.
  const auto meet = [] {
    std::atomic<int> arrived{0};
    TaskContext(with_threads(2)).parallel_for(2, [&](Index) {
      for (++arrived; arrived < 2;) std::this_thread::yield();
    });
  };
  meet();
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    meet();
    _exit(0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}

}  // namespace
}  // namespace ondelet
