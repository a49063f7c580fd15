#include "support.hpp"

#include <array>
#include <chrono>
#include <cstdint>
#include <string>

namespace ondelet::bindings {
namespace {

template <class T>
constexpr int kNumber = py::detail::npy_format_descriptor<T>::value;
constexpr int kNumberOfHalf = 23;

// NumPy's, in the order of SampleType.
constexpr std::array<int, 12> kTypeNumbers = {kNumber<bool>,          kNumber<std::uint8_t>,  kNumber<std::int8_t>,
                                              kNumber<std::uint16_t>, kNumber<std::int16_t>,  kNumber<std::uint32_t>,
                                              kNumber<std::int32_t>,  kNumber<std::uint64_t>, kNumber<std::int64_t>,
                                              kNumberOfHalf,          kNumber<float>,         kNumber<double>};
constexpr std::array<char, 12> kTypeKinds = {'b', 'u', 'i', 'u', 'i', 'u', 'i', 'u', 'i', 'f', 'f', 'f'};

// Taking the GIL can mean waiting for another Python thread, so it is done sparingly.
constexpr std::chrono::milliseconds kSignalInterval{50};

template <class Void>
BasicArrayView<Void> described(Void* data, const py::array& array) {
  if (array.size() > 0 && (array.flags() & py::detail::npy_api::NPY_ARRAY_ALIGNED_) == 0) {
    throw py::type_error("expected an aligned array");
  }
  return {data,
          sample_type_of(array.dtype()),
          {array.shape(), array.shape() + array.ndim()},
          {array.strides(), array.strides() + array.ndim()}};
}

}  // namespace

SampleType sample_type_of(const py::dtype& dtype) {
  // The library builds only for little-endian machines.
  const bool is_native = dtype.byteorder() != '>';
  for (std::size_t i = 0; i < kTypeKinds.size(); ++i) {
    const auto type = static_cast<SampleType>(i);
    if (dtype.kind() == kTypeKinds[i] && dtype.itemsize() == size_of(type) && is_native) {
      return type;
    }
  }
  throw py::type_error("dtype=" + std::string(py::str(dtype)) +
                       ": must be bool, an integer or a float of up to 64 bits");
}

py::dtype dtype_of(SampleType type) { return py::dtype(kTypeNumbers[static_cast<int>(type)]); }

py::bytes bytes_of(const Bytes& bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

ArrayView view_of(const py::array& array) { return described(array.data(), array); }

MutableArrayView mutable_view_of(py::array& array) { return described(array.mutable_data(), array); }

Execution execution_of(int threads, py::handle progress) {
  Execution execution;
  execution.threads = interpreter_is_exiting() ? 1 : threads;  // No other thread can take the GIL then.
  if (!progress.is_none()) {
    execution.progress = [progress](double fraction) {
      const HeldGil held;
      call_python(progress, fraction);
    };
  }
  execution.cancelled = [checked = std::chrono::steady_clock::now()]() mutable {
    const auto now = std::chrono::steady_clock::now();
    if (now - checked < kSignalInterval) return false;
    checked = now;
    const HeldGil held;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    return false;
  };
  return execution;
}

}  // namespace ondelet::bindings
