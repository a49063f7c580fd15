#pragma once

// What every function of the C interface does at its edge: take the caller's structs in, and let no exception out.

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#ifdef _WIN32
#define ONDELET_API __declspec(dllexport)
#else
#define ONDELET_API __attribute__((visibility("default")))
#endif

#include "base/check.hpp"
#include "ondelet/codec.hpp"
#include "ondelet/ondelet.h"

namespace ondelet::capi {

/// A failure that only the C interface has.
struct Failure : Error {
  Failure(ondelet_status code, const std::string& message) : Error(message), status(code) {}
  ondelet_status status;
};

/// Keeps the message for `ondelet_message`, and gives the status back.
ondelet_status reported(ondelet_status status, const char* message) noexcept;
ondelet_status reported(const Damage& damage);
ondelet_status report_current_exception() noexcept;

/// Runs `body`, which returns the damage that it had to do without.
template <class Body>
ondelet_status guarded(const Body& body) noexcept {
  try {
    return reported(body());
  } catch (...) {
    return report_current_exception();
  }
}

template <class T>
T& required(const char* name, T* pointer) {
  require(pointer != nullptr, name, ": must not be null");
  return *pointer;
}

/// Copies as much of a caller's options as both sides know. Fields of a later release must be zero.
void copy_options(const void* given, void* known, std::size_t first_size, std::size_t known_size);

/// `first_size` is the struct's size in the first release that had it.
template <class Options>
Options completed(const Options* given, std::size_t first_size) {
  Options options{};
  if (given != nullptr) copy_options(given, &options, first_size, sizeof options);
  return options;
}

/// Refuses a number that a 32-bit machine cannot hold.
Index narrowed(const char* name, std::int64_t value);
MutableArrayView view_of(const char* name, const ondelet_array* array);
Index packed_size(SampleType type, const std::vector<Index>& shape);
Execution execution_of(int threads, ondelet_progress_fn progress, void* user);

}  // namespace ondelet::capi
