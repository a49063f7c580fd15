#include "ondelet/codec.hpp"

#include <array>
#include <string>
#include <string_view>

#include "api/decode/selection.hpp"
#include "container/rewrite.hpp"
#include "container/stream_reader.hpp"
#include "support.hpp"

namespace ondelet::bindings {
namespace {

// A file from elsewhere may hold text that is not UTF-8.
py::object text_of(const std::string& utf8) { return py::bytes(utf8).attr("decode")("utf-8", "replace"); }

Metadata metadata_of(const py::dict& entries) {
  Metadata metadata;
  for (const auto& [key, value] : entries) {
    const auto content = value.cast<std::string_view>();
    auto& entry = metadata[key.cast<std::string>()];
    if (py::isinstance<py::str>(value)) {
      entry = std::string(content);
    } else {
      entry = Bytes(content.begin(), content.end());
    }
  }
  return metadata;
}

py::dict dict_of(const Metadata& metadata) {
  py::dict entries;
  for (const auto& [key, value] : metadata) {
    const auto* as_text = std::get_if<std::string>(&value);
    entries[text_of(key)] = as_text ? text_of(*as_text) : bytes_of(std::get<Bytes>(value));
  }
  return entries;
}

ByteView bytes_in(py::handle buffer) {
  const py::buffer_info info = py::reinterpret_borrow<py::buffer>(buffer).request();
  return {static_cast<const std::uint8_t*>(info.ptr), info.size * info.itemsize};
}

// Calls `work` with a file's bytes, or with its size and a function that reads it. `source` is a contiguous buffer, or
// an object with `size` and `read_at(offset, buffer)`. Python keeps it alive.
template <class Work>
auto with_source(py::handle source, const Work& work) {
  if (PyObject_CheckBuffer(source.ptr()) != 0) return work(bytes_in(source));
  const Reader::ReadAt read_at = [source](std::int64_t offset, std::uint8_t* target, Index count) {
    const HeldGil held;
    call_python(source.attr("read_at"), offset, py::memoryview::from_memory(target, count));
  };
  return work(source.attr("size").cast<std::int64_t>(), read_at);
}

py::bytes encode_array(const py::array& image, const py::dict& given, int threads, const py::object& progress) {
  EncodeOptions options = encode_options_of(given);
  const ArrayView view = view_of(image);
  return bytes_of(without_gil(threads, progress, [&](const Execution& execution) {
    options.execution = execution;
    return encode(view, options);
  }));
}

py::dict describe(const Reader& reader) {
  const Info& info = reader.info();
  const std::optional<PhotonNoise>& noise = info.photon_noise;
  using py::literals::operator""_a;
  return py::dict(
      "shape"_a = py::tuple(py::cast(info.shape)), "dtype"_a = dtype_of(info.type),
      "channel_axis"_a = info.channel_axis, "color"_a = static_cast<int>(info.color), "bit_depth"_a = info.bit_depth,
      "method"_a = info.method, "lossless"_a = info.lossless, "max_error"_a = info.max_error, "nodata"_a = info.nodata,
      "format_version"_a = info.format_version, "_tile"_a = py::tuple(py::cast(info.tile)), "series"_a = info.series,
      "palette"_a = bytes_of(info.palette), "relative_error"_a = info.relative_error, "max_sigmas"_a = info.max_sigmas,
      "photon_noise"_a = noise ? py::object(py::make_tuple(noise->gain, noise->offset, noise->read_noise)) : py::none(),
      "alpha_error"_a = info.alpha_error, "drop_hidden"_a = info.drop_hidden,
      "index_type"_a = info.index_type ? py::object(dtype_of(*info.index_type)) : py::none());
}

using Ranges = std::vector<std::array<Index, 3>>;
using Region = std::optional<std::array<Index, 4>>;

DecodeOptions options_for_part(const Ranges& index, const Region& region, int reduce) {
  DecodeOptions options;
  for (const auto& [first, count, step] : index) options.index.push_back({first, count, step});
  if (region) options.region = Rect{(*region)[0], (*region)[1], (*region)[2], (*region)[3]};
  options.reduce = reduce;
  return options;
}

std::vector<Index> result_shape(const std::vector<Index>& shape, std::optional<int> channel_axis, const Ranges& index,
                                const Region& region, int reduce) {
  container::Header header;
  header.shape = shape;
  header.channel_axis = channel_axis;
  return api::Selection(header, options_for_part(index, region, reduce)).shape();
}

py::tuple decode_array(const Reader& reader, const Ranges& index, const Region& region, int reduce, bool indices,
                       bool partial, Index max_memory, std::optional<py::array> out, int threads,
                       const py::object& progress) {
  DecodeOptions options = options_for_part(index, region, reduce);
  options.indices = indices;
  options.partial = partial;
  options.max_memory = max_memory;
  const std::optional<MutableArrayView> given = out ? std::optional(mutable_view_of(*out)) : std::nullopt;
  const auto allocate = [&](const std::vector<Index>& shape) {
    const HeldGil held;
    out = py::array(dtype_of(indices ? *reader.info().index_type : reader.info().type), shape);
    return mutable_view_of(*out);
  };
  const Damage damage = without_gil(threads, progress, [&](const Execution& execution) {
    options.execution = execution;
    return given ? reader.decode_into(*given, options) : reader.decode_with(allocate, options);
  });
  return py::make_tuple(*out, damage);
}

// A palette is its type, its number of channels and its entries.
py::bytes amend(const py::bytes& file, const py::dict& entries, const std::optional<py::tuple>& table) {
  const auto copy_of = [](py::handle buffer) {
    const ByteView bytes = bytes_in(buffer);
    return Bytes(bytes.data, bytes.data + bytes.size);
  };
  container::Attachments attachments;
  for (const auto& [key, value] : entries) attachments[key.cast<std::string>()] = copy_of(value);
  std::optional<container::Palette> palette;
  if (table) {
    const int channels = (*table)[1].cast<int>();
    palette = {sample_type_of((*table)[0].cast<py::dtype>()), container::default_color(channels), copy_of((*table)[2])};
  }
  return bytes_of(container::amended(bytes_in(file), attachments, std::move(palette)));
}

py::bytes join(const py::sequence& files) {
  std::vector<ByteView> views;
  for (const py::handle file : files) views.push_back(bytes_in(file));
  return bytes_of(container::join_series(views));
}

py::dict attachments_of(py::handle source, Index series) {
  const auto read = [](const container::File& file) {
    const container::StreamReader sections(file, container::StreamReader::kSections, /*tolerant=*/false);
    return container::read_attachments(file.section_tags(), sections);
  };
  const container::Attachments attachments = with_source(source, [&](const auto&... bytes) {
    const container::File file(bytes...);
    return series == 0 ? read(file) : read(container::File(file, series));
  });
  py::dict entries;
  for (const auto& [key, value] : attachments) entries[text_of(key)] = bytes_of(value);
  return entries;
}

py::list list_methods() {
  py::list methods;
  for (const MethodInfo& method : published_methods()) {
    py::list options;
    for (const OptionInfo& option : method.options) {
      options.append(py::make_tuple(option.name, option.help, option.default_value, option.minimum, option.maximum,
                                    option.choices));
    }
    methods.append(py::make_tuple(method.name, method.summary, options));
  }
  return methods;
}

}  // namespace

EncodeOptions encode_options_of(const py::dict& given) {
  EncodeOptions options;
  // Stores encode many small chunks, so only the few options that are there are looked at.
  for (const auto& [key, value] : given) {
    const auto name = key.cast<std::string_view>();
    const auto read = [&](const char* wanted, auto& field) {
      if (name == wanted) read_option(given, wanted, field);
    };
    read("quality", options.quality);
    read("bpp", options.bpp);
    read("max_bytes", options.max_bytes);
    read("psnr", options.psnr);
    read("max_error", options.max_error);
    read("effort", options.effort);
    read("tune", options.tune);
    read("method", options.method);
    read("method_options", options.method_options);
    read("channel_axis", options.channel_axis);
    read("color", options.color);
    read("bit_depth", options.bit_depth);
    read("nodata", options.nodata);
    read("max_run", options.max_run);
    read("rmse", options.rmse);
    read("peak", options.peak);
    read("allow_drift", options.allow_drift);
    read("relative_error", options.relative_error);
    read("max_sigmas", options.max_sigmas);
    read("alpha_error", options.alpha_error);
    read("drop_hidden", options.drop_hidden);
    if (name == "metadata") options.metadata = metadata_of(value.cast<py::dict>());
    if (name == "photon_noise") {
      const auto [gain, offset, read_noise] = value.cast<std::array<double, 3>>();
      options.photon_noise = {gain, offset, read_noise};
    }
  }
  return options;
}

void bind_codec(py::module_& module) {
  module.def("encode", encode_array);
  module.def("auto_channel_axis", auto_channel_axis);
  module.def("result_shape", result_shape);
  module.def("amend", amend);
  module.def("join", join);
  module.def("attachments", attachments_of);
  module.def("published_methods", list_methods);
  module.def("verify", [](py::handle file, int threads, const py::object& progress) {
    return with_source(file, [&](const auto&... bytes) {
      return without_gil(threads, progress, [&](const Execution& execution) { return verify(bytes..., execution); });
    });
  });
  module.def("psnr", [](const py::array& a, const py::array& b, std::optional<double> peak, int threads,
                        const py::object& progress) {
    return without_gil(threads, progress, [peak, first = view_of(a), second = view_of(b)](const Execution& execution) {
      return psnr(first, second, peak, execution);
    });
  });
  py::class_<Reader>(module, "Reader", py::module_local())
      .def(py::init([](py::handle file) {
             return with_source(file, [](const auto&... bytes) { return Reader(bytes...); });
           }),
           py::keep_alive<1, 2>())
      .def("series", &Reader::series, py::keep_alive<0, 1>())
      .def("describe", describe)
      .def("metadata", [](const Reader& reader, bool partial) { return dict_of(reader.metadata(partial)); })
      .def("decode", decode_array);
}

}  // namespace ondelet::bindings
