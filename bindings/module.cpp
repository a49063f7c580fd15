#include <exception>

#include "ondelet/error.hpp"
#include "support.hpp"

namespace ondelet::bindings {

void bind_coding(py::module_& module);
void bind_methods(py::module_& module);
void bind_writer(py::module_& module);

namespace {

constexpr const char* kCpuLevelHelp = R"(The vector instructions that the library uses on this CPU.

Returns
-------
str
    "baseline", "avx2", "avx512", "avx512-vnni", "neon" or "neon-dotprod". The environment variable ONDELET_CPU caps it.

Examples
--------
>>> import ondelet as od
>>> isinstance(od.cpu_level(), str)
True
)";

void raise_as(const char* name, const Error& error) {
  // A message may quote a user's bytes, which need not be UTF-8.
  const py::object message = py::bytes(error.what()).attr("decode")("utf-8", "backslashreplace");
  py::set_error(py::module_::import("ondelet._errors").attr(name), message);
}

void translate(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param): pybind11's signature
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const ArgumentError& error) {
    raise_as("ArgumentError", error);
  } catch (const DecodeError& error) {
    raise_as("DecodeError", error);
  } catch (const LimitError& error) {
    raise_as("LimitError", error);
  } catch (const Error& error) {
    raise_as("Error", error);
  }
}

void bind_all(py::module_& module) {
  py::register_local_exception_translator(translate);
  module.def("cpu_level", cpu_level, kCpuLevelHelp);
  module.attr("ENUMERATIONS") = enumerations();
  const auto add = [&](const char* name, void (*bind)(py::module_&)) {
    py::module_ topic = module.def_submodule(name);
    bind(topic);
  };
  add("codec", bind_codec);
  add("transforms", bind_transforms);
  add("restore", bind_restore);
  add("emd", bind_emd);
  add("coding", bind_coding);
  add("methods", bind_methods);
  add("writer", bind_writer);
}

}  // namespace
}  // namespace ondelet::bindings

PYBIND11_MODULE(_core, module) { ondelet::bindings::bind_all(module); }
