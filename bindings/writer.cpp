#include <memory>

#include "api/encode/block_encoder.hpp"
#include "support.hpp"

namespace ondelet::bindings {
namespace {

Bytes bytes_from(py::handle bytes) {
  const auto content = bytes.cast<std::string_view>();
  return {content.begin(), content.end()};
}

// A palette is its type, its number of channels and its entries. Python keeps `write_at` alive.
std::unique_ptr<api::BlockEncoder> make_block_encoder(py::handle write_at, const std::vector<Index>& shape,
                                                      const py::dtype& dtype, const py::dict& options, Index part_bytes,
                                                      const py::dict& attachments,
                                                      const std::optional<py::tuple>& palette,
                                                      const std::vector<container::Offset>& further_sizes) {
  api::Additions additions{{}, std::nullopt, further_sizes};
  for (const auto& [key, value] : attachments) additions.attachments[key.cast<std::string>()] = bytes_from(value);
  if (palette) {
    additions.palette = {sample_type_of((*palette)[0].cast<py::dtype>()),
                         container::default_color((*palette)[1].cast<int>()), bytes_from((*palette)[2])};
  }
  const auto write = [write_at](std::int64_t offset, ByteView bytes) {
    const HeldGil held;
    call_python(write_at, offset, py::memoryview::from_memory(static_cast<const void*>(bytes.data), bytes.size));
  };
  return std::make_unique<api::BlockEncoder>(write, shape, sample_type_of(dtype), encode_options_of(options),
                                             part_bytes, std::move(additions));
}

}  // namespace

void bind_writer(py::module_& module) {
  module.attr("PART_BYTES") = Writer::kPartBytes;
  py::class_<api::BlockEncoder>(module, "BlockEncoder", py::module_local())
      .def(py::init(&make_block_encoder), py::keep_alive<1, 2>())
      .def("write",
           [](api::BlockEncoder& encoder, const py::array& block, int threads, const py::object& progress) {
             const ArrayView view = view_of(block);
             without_gil(threads, progress, [&](const Execution& execution) { encoder.write(view, execution); });
           })
      .def("finish", [](api::BlockEncoder& encoder, int threads, const py::object& progress) {
        return without_gil(threads, progress, [&](const Execution& execution) { return encoder.finish(execution); });
      });
}

}  // namespace ondelet::bindings
