#include "base/thread_memory.hpp"

#include <cstdlib>
#include <exception>
#include <new>

#include "base/scratch.hpp"

namespace ondelet {

bool prepare_thread() noexcept {
  // Enough for the few allocations below, even if each takes whole pages. Unlike `new`, this fails without throwing.
  constexpr std::size_t kProbeBytes = 48 << 10;
  void* volatile probe = std::malloc(kProbeBytes);  // NOLINT(cppcoreguidelines-no-malloc)
  if (probe == nullptr) return false;
  std::free(probe);  // NOLINT(cppcoreguidelines-no-malloc)

  thread_local bool prepared = false;
  if (prepared) return true;
  [[maybe_unused]] const volatile int in_flight = std::uncaught_exceptions();  // The runtime's state for exceptions.
  try {
    Scratch().take<char>(1);
  } catch (const std::bad_alloc&) {
    return false;
  }
  prepared = true;
  return true;
}

}  // namespace ondelet
