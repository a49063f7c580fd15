#pragma once

// What every binding needs: views of NumPy arrays, arrays that own results, and calls without the GIL.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>
#include <type_traits>
#include <utility>

#include "gil.hpp"
#include "ondelet/array.hpp"
#include "ondelet/execution.hpp"
#include "ondelet/plane.hpp"

namespace ondelet {
struct EncodeOptions;
}

namespace ondelet::bindings {

namespace py = pybind11;

void bind_codec(py::module_& module);
void bind_emd(py::module_& module);
void bind_restore(py::module_& module);
void bind_transforms(py::module_& module);
/// For each enumeration, the number of each name.
py::dict enumerations();

/// From what `options_for` gives in Python.
EncodeOptions encode_options_of(const py::dict& given);

SampleType sample_type_of(const py::dtype& dtype);
py::dtype dtype_of(SampleType type);

py::bytes bytes_of(const Bytes& bytes);

/// Views never copy: Python hands over arrays that are aligned and in the machine's byte order.
ArrayView view_of(const py::array& array);
MutableArrayView mutable_view_of(py::array& array);

/// A 2-D array of T with contiguous rows; T is const for input.
template <class T>
PlaneView<T> plane_of(py::array array) {  // NOLINT(performance-unnecessary-value-param): mutable_data needs it
  constexpr auto kSize = static_cast<Index>(sizeof(T));
  if (!py::isinstance<py::array_t<std::remove_const_t<T>>>(array) || array.ndim() != 2 ||
      (array.size() > 0 && ((array.shape(1) > 1 && array.strides(1) != kSize) || array.strides(0) % kSize != 0))) {
    throw py::type_error("expected a 2-D array of the right type with contiguous rows");
  }
  if constexpr (std::is_const_v<T>) {
    return {static_cast<T*>(array.data()), array.shape(0), array.shape(1), array.strides(0) / kSize};
  } else {
    return {static_cast<T*>(array.mutable_data()), array.shape(0), array.shape(1), array.strides(0) / kSize};
  }
}

/// An array that takes over the plane's memory.
template <class T>
py::array_t<T> array_of(Plane<T> plane) {
  constexpr auto kSize = static_cast<Index>(sizeof(T));
  auto* kept = new Plane<T>(std::move(plane));
  const py::capsule owner(kept, [](void* pointer) { delete static_cast<Plane<T>*>(pointer); });
  return py::array_t<T>({kept->rows(), kept->cols()}, {kept->stride() * kSize, kSize}, kept->row(0), owner);
}

/// Sets a field of an options struct from the entry of that name. Python gives enumerations as numbers.
template <class Field>
void read_option(const py::dict& given, const char* name, Field& field) {
  if constexpr (std::is_enum_v<Field>) {
    field = static_cast<Field>(given[name].cast<int>());
  } else {
    field = given[name].cast<Field>();
  }
}

template <class Value>
void read_option(const py::dict& given, const char* name, std::optional<Value>& field) {
  field.reset();
  if (!given[name].is_none()) read_option(given, name, field.emplace());
}

/// Calls `progress` (or None) and watches for Ctrl-C, taking the GIL only to do so. `progress` must outlive it.
Execution execution_of(int threads, py::handle progress);

/// Runs `work(execution)` without the GIL.
template <class Work>
auto without_gil(int threads, py::handle progress, const Work& work) {
  const Execution execution = execution_of(threads, progress);
  const ReleasedGil released;
  return work(execution);
}

}  // namespace ondelet::bindings
