#include "ondelet/emd.hpp"

#include "support.hpp"

namespace ondelet::bindings {
namespace {

using Input = PlaneView<const double>;

Layout layout_for(bool image) { return image ? Layout::image : Layout::signals; }

py::array indices_of(const std::vector<Pixel>& pixels) {
  Plane<std::int64_t> indices(2, static_cast<Index>(pixels.size()));
  for (Index i = 0; i < indices.cols(); ++i) {
    indices(0, i) = pixels[i].row;
    indices(1, i) = pixels[i].col;
  }
  return array_of(std::move(indices));
}

using Sifting = std::tuple<int, int, std::optional<double>, std::optional<int>, std::optional<int>>;

/// `method` is called with the samples, the options of sifting and the execution.
template <class Method>
py::tuple decomposed(const py::array& x, const Sifting& sifting, int threads, py::handle progress,
                     const Method& method) {
  const Input input = plane_of<const double>(x);
  const auto [envelope, stop, tolerance, max_sifts, max_imfs] = sifting;
  const EmdOptions options{static_cast<Envelope>(envelope), static_cast<StopRule>(stop), tolerance, max_sifts,
                           max_imfs};
  Decomposition result =
      without_gil(threads, progress, [&](const Execution& execution) { return method(input, options, execution); });
  py::list imfs;
  for (Plane<double>& imf : result.imfs) imfs.append(array_of(std::move(imf)));
  return py::make_tuple(imfs, array_of(std::move(result.residue)), array_of(std::move(result.sifts)),
                        array_of(std::move(result.converged)));
}

py::tuple sift_plainly(const py::array& x, const Sifting& sifting, int threads, py::handle progress) {
  return decomposed(x, sifting, threads, progress, emd);
}

py::tuple sift_ensemble(bool complete, int trials, double noise, std::uint64_t seed, const py::array& x,
                        const Sifting& sifting, int threads, py::handle progress) {
  return decomposed(x, sifting, threads, progress, [&](Input input, const EmdOptions& options, const Execution& run) {
    return (complete ? ceemdan : ensemble_emd)(input, options, {trials, noise, seed}, run);
  });
}

py::tuple sift_masked(const std::vector<double>& frequencies, double amplitude, int phases, const py::array& x,
                      const Sifting& sifting, int threads, py::handle progress) {
  return decomposed(x, sifting, threads, progress, [&](Input input, const EmdOptions& options, const Execution& run) {
    return masked_emd(input, options, {frequencies, amplitude, phases}, run);
  });
}

py::tuple analytic(const py::array& x, double sample_rate, int threads, py::handle progress) {
  const Input input = plane_of<const double>(x);
  const auto fresh = [&] { return py::array_t<double>({input.rows, input.cols}); };
  const std::array arrays{fresh(), fresh(), fresh()};
  const std::array planes{plane_of<double>(arrays[0]), plane_of<double>(arrays[1]), plane_of<double>(arrays[2])};
  without_gil(threads, progress, [&](const Execution& execution) {
    hilbert_into(input, planes[0], planes[1], planes[2], sample_rate, execution);
  });
  return py::make_tuple(arrays[0], arrays[1], arrays[2]);
}

py::array spectrum(const py::array& amplitude, const py::array& frequency, Index frequency_bins, Index time_bins,
                   std::optional<double> lowest, double highest) {
  const Input heights = plane_of<const double>(amplitude);
  const Input places = plane_of<const double>(frequency);
  return array_of(without_gil(1, py::none(), [&](const Execution&) {
    return lowest ? log_hilbert_spectrum(heights, places, frequency_bins, time_bins, *lowest, highest)
                  : hilbert_spectrum(heights, places, frequency_bins, time_bins, highest);
  }));
}

py::tuple find_extrema(const py::array& x, bool image, double threshold) {
  const Input input = plane_of<const double>(x);
  const Extrema found =
      without_gil(1, py::none(), [&](const Execution&) { return extrema(input, layout_for(image), threshold); });
  return py::make_tuple(indices_of(found.maxima), indices_of(found.minima));
}

py::array redraw(const py::array& x, int envelope, double threshold, int threads, py::handle progress) {
  const Input input = plane_of<const double>(x);
  return array_of(without_gil(threads, progress, [&](const Execution& execution) {
    return redraw_from_extrema(input, static_cast<Envelope>(envelope), threshold, execution);
  }));
}

py::array zero_faint(const py::array& x, bool image, double threshold, int threads, py::handle progress) {
  const Input input = plane_of<const double>(x);
  return array_of(without_gil(threads, progress, [&](const Execution& execution) {
    return zero_faint_oscillations(input, layout_for(image), threshold, execution);
  }));
}

py::array orientation(const py::array& x, int threads) {
  const Input input = plane_of<const double>(x);
  return array_of(without_gil(threads, py::none(),
                              [&](const Execution& execution) { return local_orientation(input, execution); }));
}

py::tuple measure(const py::array& x, bool image, double threshold, int threads, py::handle progress) {
  const Input input = plane_of<const double>(x);
  Empiquency result = without_gil(threads, progress, [&](const Execution& execution) {
    return empiquency(input, layout_for(image), threshold, execution);
  });
  return py::make_tuple(array_of(std::move(result.frequency)), array_of(std::move(result.amplitude)));
}

py::array mask(const py::array& control, double threshold, int threads, py::handle progress) {
  const Input input = plane_of<const double>(control);
  return array_of(without_gil(threads, progress,
                              [&](const Execution& execution) { return sampling_mask(input, threshold, execution); }));
}

py::array rebuild(const py::array& image, const py::array& kept) {
  const Input input = plane_of<const double>(image);
  const auto places = plane_of<const bool>(kept);
  return array_of(without_gil(1, py::none(), [&](const Execution&) { return rebuild_from_samples(input, places); }));
}

py::array surface(const py::array& points, const std::vector<double>& values, Index rows, Index cols, int kind,
                  int threads, py::handle progress) {
  const auto pairs = plane_of<const std::int64_t>(points);
  if (pairs.cols != 2) throw py::type_error("expected pairs of a row and a column");
  std::vector<Pixel> pixels(pairs.rows);
  for (Index i = 0; i < pairs.rows; ++i) pixels[i] = {pairs(i, 0), pairs(i, 1)};
  return array_of(without_gil(threads, progress, [&](const Execution& execution) {
    return thin_plate(pixels, values, rows, cols, static_cast<Envelope>(kind), execution);
  }));
}

}  // namespace

void bind_emd(py::module_& module) {
  module.def("sift", sift_plainly);
  module.def("sift_ensemble", sift_ensemble);
  module.def("sift_masked", sift_masked);
  module.def("hilbert", analytic);
  module.def("hilbert_spectrum", spectrum);
  module.def("extrema", find_extrema);
  module.def("redraw", redraw);
  module.def("zero_faint", zero_faint);
  module.def("orientation", orientation);
  module.def("empiquency", measure);
  module.def("sampling_mask", mask);
  module.def("rebuild_from_samples", rebuild);
  module.def("thin_plate", surface);
}

}  // namespace ondelet::bindings
