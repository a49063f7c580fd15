#include "ondelet/coding.hpp"

#include <functional>
#include <string_view>

#include "support.hpp"

namespace ondelet::bindings {
namespace {

using Lengths = std::vector<Index>;
using RealArray = py::array_t<double, py::array::c_style>;

/// An array that takes over the values' memory.
py::array array_of_indices(coding::Indices indices) {
  auto* kept = new coding::Indices(std::move(indices));
  const py::capsule owner(kept, [](void* pointer) { delete static_cast<coding::Indices*>(pointer); });
  return py::array_t<std::int32_t>(kept->shape, kept->values.data(), owner);
}

ByteView view_of_bytes(const py::bytes& bytes) {
  const std::string_view data = bytes;
  return {reinterpret_cast<const std::uint8_t*>(data.data()), static_cast<Index>(data.size())};
}

std::vector<double> values_of(const RealArray& array) { return {array.data(), array.data() + array.size()}; }

/// Runs `work(execution)` on this thread, without the GIL.
template <class Work>
auto released(const Work& work, py::handle progress = py::none()) {
  return without_gil(1, progress, work);
}

/// Calls `code(contexts..., execution)`, where the contexts are None, an array, or else the neighbours.
template <class Code>
auto with_contexts(const py::object& contexts, const py::object& progress, const Code& code) {
  if (contexts.is_none()) return released([&](const Execution& execution) { return code(execution); }, progress);
  if (!py::isinstance<py::array>(contexts)) {
    return released([&](const Execution& execution) { return code(coding::Neighbours{}, execution); }, progress);
  }
  return released([&, view = view_of(contexts)](const Execution& execution) { return code(view, execution); },
                  progress);
}

void bind_quantizers(py::module_& module) {
  module.def("quantize", [](const py::array& x, double step, double dead_zone) {
    return array_of_indices(
        released([&, view = view_of(x)](const Execution&) { return coding::quantize(view, step, dead_zone); }));
  });
  module.def("dequantize", [](const py::array& q, py::array out, double step, double offset) {
    released([&, from = view_of(q), to = mutable_view_of(out)](const Execution&) {
      coding::dequantize(from, to, step, offset);
    });
  });
  module.def("trellis_quantize",
             [](const py::array& x, double step, int states, double lagrangian, const py::object& progress) {
               const auto run = [&, view = view_of(x)](const Execution& execution) {
                 return coding::trellis_quantize(view, step, states, lagrangian, execution);
               };
               return array_of_indices(released(run, progress));
             });
  module.def("trellis_dequantize", [](const py::array& q, py::array out, double step, int states) {
    released([&, from = view_of(q), to = mutable_view_of(out)](const Execution&) {
      coding::trellis_dequantize(from, to, step, states);
    });
  });
}

void bind_entropy_codes(py::module_& module) {
  using coding::ArithmeticDecoder;
  using coding::ArithmeticEncoder;
  py::class_<ArithmeticEncoder>(module, "ArithmeticEncoder", py::module_local())
      .def(py::init<>())
      .def("write",
           [](ArithmeticEncoder& self, const py::array& q, const py::object& contexts, const py::object& progress) {
             with_contexts(contexts, progress,
                           [&, view = view_of(q)](const auto&... rest) { self.write(view, rest...); });
           })
      .def("finish", [](ArithmeticEncoder& self) { return bytes_of(self.finish()); });
  py::class_<ArithmeticDecoder>(module, "ArithmeticDecoder", py::module_local())
      .def(py::init([](const py::bytes& data) { return ArithmeticDecoder(view_of_bytes(data)); }))
      .def("read",
           [](ArithmeticDecoder& self, const Lengths& shape, const py::object& contexts, const py::object& progress) {
             return array_of_indices(
                 with_contexts(contexts, progress, [&](const auto&... rest) { return self.read(shape, rest...); }));
           });
  module.def("huffman_encode", [](const py::array& q) {
    return bytes_of(released([view = view_of(q)](const Execution&) { return coding::huffman_encode(view); }));
  });
  module.def("huffman_decode", [](const py::bytes& data, const Lengths& shape) {
    return array_of_indices(
        released([&, view = view_of_bytes(data)](const Execution&) { return coding::huffman_decode(view, shape); }));
  });
}

void bind_optimization(py::module_& module) {
  using Limit = std::optional<double>;
  module.def("allocate", [](const py::list& rates, const py::list& distortions, Limit max_rate, Limit max_distortion,
                            Limit lagrangian) {
    std::vector<std::vector<double>> curves[2];
    for (const py::handle unit : rates) curves[0].push_back(values_of(unit.cast<RealArray>()));
    for (const py::handle unit : distortions) curves[1].push_back(values_of(unit.cast<RealArray>()));
    const coding::Allocation best = released([&](const Execution&) {
      return coding::allocate(curves[0], curves[1], {max_rate, max_distortion, lagrangian});
    });
    return py::make_tuple(best.choice, best.rate, best.distortion, best.lagrangian);
  });
  module.def("prune", [](const Lengths& parents, const RealArray& leaf_costs, const RealArray& split_costs) {
    const coding::PrunedTree best = coding::prune(parents, values_of(leaf_costs), values_of(split_costs));
    return py::make_tuple(best.split, best.leaves, best.cost);
  });
  module.def("search", [](const py::function& measure, Limit max_rate, Limit psnr, double low, double high, Limit guess,
                          Limit tolerance, int trials) {
    const coding::SearchResult found = coding::search([&](double value) { return measure(value).cast<double>(); },
                                                      {max_rate, psnr, low, high, guess, tolerance, trials});
    return py::make_tuple(found.parameter, found.value);
  });
}

void bind_bit_planes(py::module_& module) {
  module.def("encode_bit_planes", [](bool spiht, const Coefficients& c, std::optional<Index> max_bytes,
                                     std::optional<double> threshold, bool arithmetic, const py::object& progress) {
    const auto run = [&](const Execution& execution) {
      return (spiht ? coding::spiht_encode : coding::ezw_encode)(c, {max_bytes, threshold, arithmetic}, execution);
    };
    return bytes_of(released(run, progress));
  });
  module.def("decode_bit_planes",
             [](bool spiht, const py::bytes& data, const Coefficients& like, const py::object& progress) {
               const auto run = [&, view = view_of_bytes(data)](const Execution& execution) {
                 Coefficients c = like;
                 (spiht ? coding::spiht_decode : coding::ezw_decode)(view, c, execution);
                 return c;
               };
               return released(run, progress);
             });
}

}  // namespace

void bind_coding(py::module_& module) {
  bind_quantizers(module);
  bind_entropy_codes(module);
  bind_optimization(module);
  bind_bit_planes(module);
}

}  // namespace ondelet::bindings
