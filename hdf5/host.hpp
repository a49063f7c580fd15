#pragma once

// The HDF5 library that calls the filter. The wheels of h5py and netCDF4 each bring their own, and one process may hold
// both, so the filter links none and looks its functions up in whichever called. These declarations are those of the
// ABI from HDF5 1.10 on.

#include <cstddef>
#include <cstdint>

namespace ondelet::hdf5 {

/// `hid_t`
using Id = std::int64_t;

class Host {
 public:
  /// The library whose code is at `address`.
  explicit Host(const void* address);

  /// Calls the function of that name, whose parameters must have exactly the arguments' types. A negative result is
  /// HDF5's way to fail, and throws.
  template <class Result = int, class... Arguments>
  Result call(const char* name, Arguments... arguments) const {
    const Result result = reinterpret_cast<Result (*)(Arguments...)>(required(name))(arguments...);
    if (static_cast<std::int64_t>(result) < 0) fail(name);
    return result;
  }

  /// Chunks' buffers belong to the host's allocator.
  void* allocate(std::size_t size) const;
  void release(void* buffer) const;
  /// Puts a message on the host's error stack.
  void report(const char* message) const;

 private:
  void* find(const char* name) const;
  void* required(const char* name) const;
  [[noreturn]] static void fail(const char* name);

  void* library_ = nullptr;
};

}  // namespace ondelet::hdf5
