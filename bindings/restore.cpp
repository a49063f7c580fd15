#include <array>
#include <string_view>

#include "ondelet/denoise.hpp"
#include "ondelet/upscale.hpp"
#include "support.hpp"

namespace ondelet::bindings {
namespace {

ByteView bytes_in(std::string_view bytes) {
  return {reinterpret_cast<const std::uint8_t*>(bytes.data()), static_cast<Index>(bytes.size())};
}

using PhotonFields = std::array<double, 3>;

PhotonFields photon_fields(const PhotonNoise& noise) { return {noise.gain, noise.offset, noise.read_noise}; }

// Python passes each choice as its place in the enumeration.
DenoiseOptions denoise_options(const py::tuple& fields) {
  DenoiseOptions options;
  options.sigma = fields[0].cast<std::vector<double>>();
  if (!fields[1].is_none()) options.noise = view_of(fields[1].cast<py::array>());
  options.effort = static_cast<Effort>(fields[2].cast<int>());
  if (!fields[3].is_none()) options.method = static_cast<DenoiseMethod>(fields[3].cast<int>());
  options.wavelet = fields[4].cast<std::optional<Wavelet>>();
  options.prior = static_cast<DenoisePrior>(fields[5].cast<int>());
  if (py::isinstance<py::bool_>(fields[6])) {
    options.estimate_photon_noise = fields[6].cast<bool>();
  } else {
    const auto [gain, offset, read_noise] = fields[6].cast<PhotonFields>();
    options.photon_noise = {gain, offset, read_noise};
  }
  options.volume = fields[7].cast<bool>();
  return options;
}

void bind_denoise(py::module_& module) {
  py::class_<NoiseModel>(module, "NoiseModel")
      .def(py::init([](const py::array& image, const py::tuple& fields, int threads, py::handle progress) {
        return without_gil(threads, progress, [in = view_of(image), options = denoise_options(fields)](auto& run) {
          return NoiseModel(in, options, run);
        });
      }))
      .def("sigma", &NoiseModel::sigma)
      .def("overlap", &NoiseModel::overlap)
      .def("alignment", &NoiseModel::alignment)
      .def("slices", &NoiseModel::slices)
      .def("photon_noise",
           [](const NoiseModel& model) {
             const std::optional<PhotonNoise>& noise = model.photon_noise();
             return noise ? std::optional(photon_fields(*noise)) : std::nullopt;
           })
      .def("effort", [](const NoiseModel& model) { return static_cast<int>(model.effort()); })
      .def("denoise",
           [](const NoiseModel& model, const py::array& image, py::array out, int threads, py::handle progress) {
             without_gil(threads, progress, [&, in = view_of(image), to = mutable_view_of(out)](auto& run) {
               model.denoise(in, to, run);
             });
           })
      .def(py::pickle([](const NoiseModel& model) { return bytes_of(model.save()); },
                      [](const py::bytes& bytes) { return NoiseModel::load(bytes_in(bytes)); }));

  module.def("estimate_photon_noise", [](const py::array& image) {
    return photon_fields(
        without_gil(1, py::none(), [in = view_of(image)](auto& /*run*/) { return PhotonNoise::estimate(in); }));
  });
  module.def("windows", [](Index images, Index rows, Index cols) {
    py::list windows;
    for (const auto& [image, area] : NoiseModel::windows(images, rows, cols)) {
      windows.append(py::make_tuple(image, area.top, area.bottom(), area.left, area.right()));
    }
    return windows;
  });
  module.def("denoise",
             [](const py::array& image, py::array out, const py::tuple& fields, int threads, py::handle progress) {
               without_gil(threads, progress,
                           [in = view_of(image), to = mutable_view_of(out),
                            options = denoise_options(fields)](auto& run) { denoise(in, to, options, run); });
             });
}

QuadraticOptions quadratic_options(const py::dict& given) {
  QuadraticOptions options;
  const auto read = [&](const char* name, auto& field) {
    if (given.contains(name)) read_option(given, name, field);
  };
  read("correlation", options.correlation);
  read("iterations", options.iterations);
  read("patch", options.patch);
  read("window", options.window);
  read("distance", options.distance);
  read("energy", options.energy);
  read("smoothness", options.smoothness);
  read("initial", options.initial);
  if (given.contains("bounds")) {
    const auto [lowest, highest] = given["bounds"].cast<std::pair<double, double>>();
    options.bounds = {lowest, highest};
  }
  if (given.contains("examples")) {
    for (const py::handle example : given["examples"]) options.examples.push_back(view_of(example.cast<py::array>()));
  }
  return options;
}

HintOptions hint_options(const py::tuple& fields) {
  return {static_cast<SamplingModel>(fields[0].cast<int>()),
          static_cast<HintMethod>(fields[1].cast<int>()),
          fields[2].cast<std::optional<Index>>(),
          fields[3].cast<std::optional<int>>(),
          fields[4].cast<int>(),
          static_cast<InitialEstimate>(fields[5].cast<int>()),
          fields[6].cast<bool>(),
          fields[7].cast<bool>()};
}

void bind_upscale(py::module_& module) {
  module.def("downscale", [](const py::array& image, py::array out, int factor, int model, bool alpha, int threads,
                             py::handle progress) {
    without_gil(threads, progress, [&, in = view_of(image), to = mutable_view_of(out)](auto& run) {
      (alpha ? downscale_with_alpha : downscale)(in, to, factor, static_cast<SamplingModel>(model), run);
    });
  });
  module.def("upscale", [](const py::array& small, py::array out, int factor, int model, int method,
                           const py::dict& quadratic, bool alpha, int threads, py::handle progress) {
    const UpscaleOptions options{factor, static_cast<SamplingModel>(model), static_cast<UpscaleMethod>(method),
                                 quadratic_options(quadratic), alpha};
    without_gil(threads, progress,
                [&, in = view_of(small), to = mutable_view_of(out)](auto& run) { upscale(in, to, options, run); });
  });
  module.def("upscale_hints", [](const py::array& image, const py::array& small, const py::tuple& fields, int threads,
                                 py::handle progress) {
    return bytes_of(without_gil(
        threads, progress, [large = view_of(image), in = view_of(small), options = hint_options(fields)](auto& run) {
          return upscale_hints(large, in, options, run);
        }));
  });
  module.def("hints_info", [](const py::array& small, std::string_view hints) {
    const HintsInfo info =
        without_gil(1, py::none(), [&, in = view_of(small)](auto& /*run*/) { return hints_info(in, bytes_in(hints)); });
    return py::make_tuple(info.factor, static_cast<int>(info.model), info.rows, info.cols, info.alpha);
  });
  module.def("upscale_with_hints",
             [](const py::array& small, std::string_view hints, py::array out, int threads, py::handle progress) {
               without_gil(threads, progress, [&, in = view_of(small), to = mutable_view_of(out)](auto& run) {
                 upscale_with_hints(in, bytes_in(hints), to, run);
               });
             });
}

}  // namespace

void bind_restore(py::module_& module) {
  bind_denoise(module);
  bind_upscale(module);
}

}  // namespace ondelet::bindings
