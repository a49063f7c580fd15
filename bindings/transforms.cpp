#include "ondelet/transforms.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <tuple>

#include "ondelet/cwt.hpp"
#include "ondelet/dct.hpp"
#include "ondelet/lifting_design.hpp"
#include "ondelet/upscale.hpp"
#include "support.hpp"

namespace ondelet::bindings {
namespace {

// Enumerations cross as numbers, and small structs as tuples.
using StepTuple = std::tuple<int, int, std::vector<double>>;
using Directions = std::vector<std::array<Index, 2>>;
using SegmentTuple = std::pair<std::array<Index, 4>, Directions>;
using Quarters = py::array_t<std::int8_t, py::array::c_style>;

std::vector<Direction> directions_of(const Directions& pairs) {
  std::vector<Direction> directions;
  for (const auto& [x, y] : pairs) directions.push_back({x, y});
  return directions;
}

SlopeMap map_of(const Quarters& quarters) {
  return {quarters.shape(0), quarters.shape(1), {quarters.data(), quarters.data() + quarters.size()}};
}

Quarters quarters_of(const SlopeMap& map) { return Quarters({map.rows, map.cols}, map.quarters.data()); }

template <class Options>
void read_separable(const py::kwargs& given, Options& options) {
  read_option(given, "complex", options.complex);
  read_option(given, "wavelet", options.wavelet);
  read_option(given, "levels", options.levels);
  read_option(given, "axes", options.axes);
  read_option(given, "mode", options.mode);
}

template <class Options>
void read_image(const py::kwargs& given, Options& options) {
  read_option(given, "complex", options.complex);
  read_option(given, "wavelet", options.wavelet);
  read_option(given, "levels", options.levels);
  read_option(given, "channel_axis", options.channel_axis);
}

struct PredictedDwtOptions : DwtOptions {
  std::optional<UpscaleMethod> prediction;
};

Coefficients any_dwt(const ArrayView& x, const PredictedDwtOptions& options, const Execution& execution) {
  return options.prediction ? dwt_with_prediction(x, options, *options.prediction, execution)
                            : dwt(x, options, execution);
}

PredictedDwtOptions dwt_options(const py::kwargs& given) {
  PredictedDwtOptions options;
  if (given.contains("prediction")) read_option(given, "prediction", options.prediction);
  read_separable(given, options);
  read_option(given, "integer", options.integer);
  read_option(given, "undecimated", options.undecimated);
  return options;
}

PacketOptions packet_options(const py::kwargs& given) {
  PacketOptions options;
  read_separable(given, options);
  read_option(given, "tree", options.tree);
  if (options.tree) return options;
  read_option(given, "search", options.search);
  read_option(given, "p", options.cost.p);
  read_option(given, "step", options.cost.step);
  read_option(given, "lagrangian", options.cost.lagrangian);
  read_option(given, "model", options.model);
  read_option(given, "margin", options.margin);
  const py::handle cost = given["cost"];
  if (py::isinstance<py::int_>(cost)) {
    read_option(given, "cost", options.cost.kind);
    return options;
  }
  options.custom_cost = [cost](const ArrayView& band) {
    const HeldGil held;
    // A copy, which the function may keep.
    return call_python(cost, py::array(dtype_of(band.type), band.shape, band.data)).cast<double>();
  };
  return options;
}

DirectionletOptions directionlet_options(const py::kwargs& given) {
  DirectionletOptions options;
  read_image(given, options);
  read_option(given, "kind", options.kind);
  read_option(given, "steps", options.steps);
  read_option(given, "undecimated", options.undecimated);
  read_option(given, "adaptive", options.adaptive);
  read_option(given, "depth", options.depth);
  read_option(given, "threshold", options.threshold);
  read_option(given, "bands", options.bands);
  options.directions = directions_of(given["directions"].cast<Directions>());
  for (const auto& [area, directions] : given["segments"].cast<std::vector<SegmentTuple>>()) {
    options.segments.push_back({{area[0], area[1], area[2], area[3]}, directions_of(directions)});
  }
  return options;
}

DirectionalLiftingOptions directional_lifting_options(const py::kwargs& given) {
  DirectionalLiftingOptions options;
  read_image(given, options);
  read_option(given, "block", options.block);
  read_option(given, "interpolation", options.interpolation);
  read_option(given, "lagrangian", options.lagrangian);
  read_option(given, "smoothness", options.smoothness);
  if (given["slopes"].is_none()) return options;
  options.slopes.emplace();
  for (const auto& [horizontal, vertical] : given["slopes"].cast<std::vector<std::pair<Quarters, Quarters>>>()) {
    options.slopes->push_back({map_of(horizontal), map_of(vertical)});
  }
  return options;
}

template <class Options>
void bind_transform(py::module_& module, const char* name, Options (*options_of)(const py::kwargs&),
                    Coefficients (*transform)(const ArrayView&, const Options&, const Execution&)) {
  module.def(name, [=](const py::array& x, int threads, const py::object& progress, const py::kwargs& given) {
    const Options options = options_of(given);
    const ArrayView view = view_of(x);
    return without_gil(threads, progress,
                       [&](const Execution& execution) { return transform(view, options, execution); });
  });
}

py::dict choices_of(const Coefficients& coefficients) {
  const Choices& choices = coefficients.choices();
  py::list segments;
  for (const auto& [area, directions] : choices.segments) {
    Directions pairs;
    for (const Direction direction : directions) pairs.push_back({direction.x, direction.y});
    segments.append(SegmentTuple{{area.top, area.left, area.rows, area.cols}, pairs});
  }
  py::list slopes;
  for (const LevelSlopes& level : choices.slopes) {
    slopes.append(py::make_tuple(quarters_of(level.horizontal), quarters_of(level.vertical)));
  }
  py::dict result;
  result["levels"] = choices.levels;
  result["mode"] = choices.mode ? py::cast(static_cast<int>(*choices.mode)) : py::none();
  result["tree"] = choices.tree;
  result["segments"] = segments;
  result["slopes"] = slopes;
  result["smoothness"] = choices.smoothness;
  return result;
}

py::list bands_of(const py::object& owner) {
  auto& coefficients = owner.cast<Coefficients&>();
  const py::dtype type = dtype_of(coefficients.type());
  py::list bands;
  for (const Band& band : coefficients.bands()) {
    MutableArrayView view = coefficients.data(bands.size());
    const py::array data(type, std::move(view.shape), std::move(view.strides), view.data, owner);
    bands.append(py::make_tuple(data, band.name, band.level, band.norm, band.low));
  }
  return bands;
}

void bind_coefficients(py::module_& module) {
  const py::call_guard<ReleasedGil> released;
  py::class_<Coefficients>(module, "Coefficients")
      .def("size", &Coefficients::size)
      .def("choices", choices_of)
      .def("bands", bands_of)
      .def("positions",
           [](const Coefficients& self, std::size_t band) {
             const std::vector<Index> positions = self.positions(band);
             return py::array_t<Index>(static_cast<Index>(positions.size()), positions.data());
           })
      .def("copy", [](const Coefficients& self) { return self; })
      .def("repeat",
           [](const Coefficients& self, const py::array& x, int threads, const py::object& progress) {
             return without_gil(threads, progress, [&, in = view_of(x)](auto& run) { return self.repeat(in, run); });
           })
      .def("inverse",
           [](const Coefficients& self, int threads, const py::object& progress) {
             py::array out(dtype_of(self.type()), self.shape());
             const MutableArrayView view = mutable_view_of(out);
             without_gil(threads, progress, [&](const Execution& execution) { self.inverse(view, execution); });
             return out;
           })
      .def("keep_largest", &Coefficients::keep_largest, released)
      .def(
          "threshold_bands",
          [](const Coefficients& self, const std::vector<double>& thresholds, int shrinkage) {
            return self.threshold_bands(thresholds, static_cast<Coefficients::Shrinkage>(shrinkage));
          },
          released);
}

Wavelet wavelet_from_lifting(const std::vector<StepTuple>& steps, double low_gain, double high_gain) {
  Lifting lifting{{}, low_gain, high_gain};
  for (const auto& [kind, offset, taps] : steps)
    lifting.steps.push_back({static_cast<LiftingStep::Kind>(kind), offset, taps});
  return Wavelet::from_lifting(std::move(lifting));
}

py::object lifting_of(const Wavelet& wavelet) {
  if (!wavelet.lifting()) return py::none();
  std::vector<StepTuple> steps;
  for (const LiftingStep& step : wavelet.lifting()->steps)
    steps.emplace_back(static_cast<int>(step.kind), step.offset, step.taps);
  return py::make_tuple(steps, wavelet.lifting()->low_gain, wavelet.lifting()->high_gain);
}

/// In PyWavelets' order.
py::list functions_of(const Wavelet& wavelet, int level) {
  const WaveletFunctions all = wavelet_functions(wavelet, level);
  py::list arrays;
  for (const std::vector<double>* values : {&all.dual_phi, &all.dual_psi, &all.phi, &all.psi, &all.x}) {
    if (!values->empty()) arrays.append(py::array_t<double>(static_cast<Index>(values->size()), values->data()));
  }
  return arrays;
}

void bind_wavelet(py::module_& module) {
  using Filters = std::array<std::vector<double>, 4>;
  py::class_<Wavelet>(module, "Wavelet")
      .def(py::init<std::string_view>())
      .def_static("names", &Wavelet::names)
      .def_static("from_lifting", wavelet_from_lifting)
      .def_static("from_low_pass", &Wavelet::from_low_pass)
      .def_static("from_filters",
                  [](const Filters& taps) { return Wavelet::from_filters({taps[0], taps[1], taps[2], taps[3]}); })
      .def_static("space_varying",
                  [](double threshold, double background, double foreground) {
                    return Wavelet::space_varying({threshold, background, foreground});
                  })
      .def("filters",
           [](const Wavelet& self) {
             const FilterBank& bank = self.filters();
             return Filters{bank.dec_lo, bank.dec_hi, bank.rec_lo, bank.rec_hi};
           })
      .def("functions", functions_of)
      .def("lifting", lifting_of);
}

void bind_design(py::module_& module) {
  module.def("ar_autocorrelation", ar_autocorrelation);
  module.def("fit_ar", fit_ar);
  module.def("image_autocorrelation", [](const std::vector<py::array>& images, const std::vector<py::array>& masks,
                                         Index lags) {
    std::vector<PlaneView<const double>> planes(images.size());
    std::transform(images.begin(), images.end(), planes.begin(), plane_of<const double>);
    std::vector<PlaneView<const std::uint8_t>> regions(masks.size());
    std::transform(masks.begin(), masks.end(), regions.begin(), plane_of<const std::uint8_t>);
    const ReleasedGil released;
    return masks.empty() ? image_autocorrelation(planes, lags) : masked_autocorrelation(planes, regions, lags);
  });
  module.def("design_predict", design_predict);
  module.def("design_update",
             [](const std::vector<double>& autocorrelation, int design, int taps, const std::optional<Wavelet>& base) {
               return design_update(autocorrelation, static_cast<UpdateDesign>(design), taps, base);
             });
}

void bind_cwt_and_dct(py::module_& module) {
  py::class_<ContinuousWavelet>(module, "ContinuousWavelet")
      .def(py::init<std::string_view, int>())
      .def_static("from_samples", &ContinuousWavelet::from_samples)
      .def("is_complex", &ContinuousWavelet::is_complex)
      .def("center_frequency", &ContinuousWavelet::center_frequency);
  module.def("cwt", [](const py::array& x, py::array out, const ContinuousWavelet& wavelet,
                       const std::vector<double>& scales, bool complex, int threads, py::handle progress) {
    without_gil(threads, progress, [&, in = view_of(x), to = mutable_view_of(out)](auto& run) {
      cwt(in, to, {wavelet, scales, complex}, run);
    });
  });
  module.def("dct", [](const py::array& x, py::array out, int threads, py::handle progress, const py::kwargs& given) {
    DctOptions options;
    read_option(given, "axes", options.axes);
    read_option(given, "block", options.block);
    read_option(given, "inverse", options.inverse);
    read_option(given, "complex", options.complex);
    without_gil(threads, progress,
                [&, in = view_of(x), to = mutable_view_of(out)](auto& run) { dct(in, to, options, run); });
  });
}

}  // namespace

void bind_transforms(py::module_& module) {
  bind_wavelet(module);
  bind_coefficients(module);
  bind_design(module);
  bind_cwt_and_dct(module);
  bind_transform(module, "dwt", dwt_options, any_dwt);
  bind_transform(module, "packets", packet_options, packets);
  bind_transform(module, "directionlets", directionlet_options, directionlets);
  bind_transform(module, "directional_lifting", directional_lifting_options, directional_lifting);
}

}  // namespace ondelet::bindings
