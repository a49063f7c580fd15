#pragma once

// Giving up and taking the GIL, in a way that lets the interpreter exit while a daemon thread is in the library.
//
// Before 3.14, Python ends a thread that asks for the GIL during its exit with pthread_exit. That unwinds the stack,
// which aborts the process at the first destructor or catch-all. So every such request goes through here, and the
// thread sleeps for good in place of unwinding. Use these, not pybind11's gil_scoped_release and gil_scoped_acquire.

#include <pybind11/pybind11.h>

#include <utility>

namespace ondelet::bindings {

class ReleasedGil {
 public:
  ReleasedGil();
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil();

 private:
  bool was_in_call_;
  PyThreadState* state_;
};

/// For any thread. Throws `Cancelled` if the interpreter has begun to exit since the call started.
class HeldGil {
 public:
  HeldGil();
  HeldGil(const HeldGil&) = delete;
  HeldGil& operator=(const HeldGil&) = delete;
  ~HeldGil();

 private:
  PyGILState_STATE state_;
};

bool interpreter_is_exiting();

pybind11::object call_with_tuple(pybind11::handle function, const pybind11::tuple& arguments);

/// Calls code written in Python, which gives up the GIL and asks for it again as it runs.
template <class... Arguments>
pybind11::object call_python(pybind11::handle function, Arguments&&... arguments) {
  return call_with_tuple(function, pybind11::make_tuple(std::forward<Arguments>(arguments)...));
}

}  // namespace ondelet::bindings
