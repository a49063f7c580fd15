#include "gil.hpp"

#include <atomic>
#include <chrono>
#include <thread>

#include "ondelet/error.hpp"

namespace ondelet::bindings {
namespace {

constexpr std::chrono::seconds kLongestWaitAtExit{1};

// The calls that are at work in the library, and not waiting for Python.
std::atomic<int> running_calls{0};
// Whether this thread is in a call that began before the interpreter's exit did.
thread_local bool in_call = false;

// `function` is from Python's C API, so only pthread_exit can unwind it.
template <class Function>
auto never_unwinding(const Function& function) {
  try {
    return function();
  } catch (...) {
    for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

// The library's static tables are destroyed after this. A call that still reads them stops at its next checkpoint.
void wait_for_running_calls() {
  const auto deadline = std::chrono::steady_clock::now() + kLongestWaitAtExit;
  while (running_calls > 0 && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

PyThreadState* release_gil() {
  [[maybe_unused]] static const int kRegistered = Py_AtExit(wait_for_running_calls);
  ++running_calls;
  return PyEval_SaveThread();
}

PyGILState_STATE acquire_gil() {
  // The pool's threads have no state in Python, and none can be made for them any more.
  if (interpreter_is_exiting() && (in_call || PyGILState_GetThisThreadState() == nullptr)) throw Cancelled();
  --running_calls;
  return never_unwinding(PyGILState_Ensure);
}

}  // namespace

bool interpreter_is_exiting() {
#if PY_VERSION_HEX >= 0x030D0000
  return Py_IsFinalizing() != 0;
#else
  return _Py_IsFinalizing() != 0;
#endif
}

ReleasedGil::ReleasedGil() : was_in_call_(std::exchange(in_call, !interpreter_is_exiting())), state_(release_gil()) {}

ReleasedGil::~ReleasedGil() {
  in_call = was_in_call_;
  --running_calls;
  never_unwinding([this] { PyEval_RestoreThread(state_); });
}

HeldGil::HeldGil() : state_(acquire_gil()) {}

HeldGil::~HeldGil() {
  never_unwinding([this] { PyGILState_Release(state_); });
  ++running_calls;
}

pybind11::object call_with_tuple(pybind11::handle function, const pybind11::tuple& arguments) {
  PyObject* result = never_unwinding([&] { return PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (result == nullptr) throw pybind11::error_already_set();
  return pybind11::reinterpret_steal<pybind11::object>(result);
}

}  // namespace ondelet::bindings
