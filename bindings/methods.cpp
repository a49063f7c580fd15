#include "ondelet/method_choices.hpp"
#include "support.hpp"

namespace ondelet::bindings {
namespace {

py::tuple corners_of(const Rect& area) { return py::make_tuple(area.top, area.left, area.rows, area.cols); }

py::tuple tuple_of(const CodedBand& band) {
  py::list classes;
  for (const auto& [rows, cols, values] : band.classes) {
    const Index channels = static_cast<Index>(values.size()) / (rows * cols);
    classes.append(py::array_t<std::int32_t>({channels, rows, cols}, values.data()));
  }
  return py::make_tuple(band.name, corners_of(band.area), band.steps, classes);
}

py::dict read_choices(const py::buffer& file, Index image, Index max_memory) {
  const py::buffer_info buffer = file.request();
  const MethodChoices choices = without_gil(1, py::none(), [&](const Execution&) {
    return method_choices({static_cast<const std::uint8_t*>(buffer.ptr), buffer.size * buffer.itemsize}, image,
                          max_memory);
  });
  py::list bands;
  for (const CodedBand& band : choices.bands) bands.append(tuple_of(band));
  py::list segments;
  for (const auto& [segment, anisotropic] : choices.segments) {
    py::list directions;
    for (const auto& [x, y] : segment.directions) directions.append(py::make_tuple(x, y));
    segments.append(py::make_tuple(corners_of(segment.area), py::tuple(directions), anisotropic));
  }
  py::list slopes;
  const auto quarters = [](const SlopeMap& map) {
    return py::array_t<std::int8_t>({map.rows, map.cols}, map.quarters.data());
  };
  for (const LevelSlopes& level : choices.slopes) {
    slopes.append(py::make_tuple(quarters(level.horizontal), quarters(level.vertical)));
  }
  using py::literals::operator""_a;
  return py::dict("method"_a = choices.method, "shape"_a = py::make_tuple(choices.rows, choices.cols),
                  "wavelet"_a = choices.wavelet, "wavelet_name"_a = choices.wavelet ? choices.wavelet->name() : "",
                  "levels"_a = choices.levels, "parameters"_a = choices.parameters, "bands"_a = bands,
                  "segments"_a = segments, "slopes"_a = slopes, "components"_a = choices.components);
}

}  // namespace

void bind_methods(py::module_& module) {
  module.def("wavelet_text", wavelet_text);
  module.def("choices", read_choices);
}

}  // namespace ondelet::bindings
