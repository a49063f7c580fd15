#pragma once

// ONDELET_ASSERT states an invariant of our own code. It is checked where ONDELET_ASSERTIONS is defined, which tests
// and fuzzing do, and costs nothing elsewhere. It never validates a file or an argument: see base/check.hpp.
// Kernels may use it, since it calls nothing inline.

namespace ondelet {

[[noreturn]] void assertion_failed(const char* condition, const char* file, int line);

}  // namespace ondelet

#ifdef ONDELET_ASSERTIONS
#define ONDELET_ASSERT(condition)                             \
  (__builtin_expect(static_cast<bool>(condition), 1) ? void() \
                                                     : ::ondelet::assertion_failed(#condition, __FILE__, __LINE__))
#else
#define ONDELET_ASSERT(condition) static_cast<void>(false && (condition))
#endif
