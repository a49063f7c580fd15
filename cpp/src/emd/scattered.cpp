// The public face of extrema, and of surfaces through scattered pixels.

#include <algorithm>

#include "base/check.hpp"
#include "emd/envelopes.hpp"
#include "emd/extrema.hpp"
#include "emd/input.hpp"

namespace ondelet {
namespace {

using modes::significant;
using spline::Knot;

Plane<double> draw_surface(std::vector<Knot> knots, Index rows, Index cols, Envelope kind, const TaskContext& context) {
  std::vector<double> values(knots.size());
  std::transform(knots.begin(), knots.end(), values.begin(), [](const Knot& knot) { return knot.value; });
  const auto unit = modes::Normalisation::of({values.data(), 1, static_cast<Index>(values.size()), 0});
  for (Knot& knot : knots) knot.value = unit.applied(knot.value);
  Plane<double> surface(rows, cols, 0);
  modes::interpolator(kind, rows, cols)->draw(knots, surface, context);
  for (Index y = 0; y < rows; ++y) {
    for (Index x = 0; x < cols; ++x) surface(y, x) = unit.undone(surface(y, x));
  }
  context.report(1);
  return surface;
}

/// The range about zero that holds a mode, and so its zeroed extrema too.
modes::Normalisation centred_range(PlaneView<const double> mode) {
  const auto own = modes::Normalisation::of(mode);
  return {0, std::abs(own.centre) + own.half_range};
}

Plane<double> redraw_signals(PlaneView<const double> signals, spline::CurveKind kind, double threshold,
                             const TaskContext& context) {
  Plane<double> result(signals.rows, signals.cols);
  const Index last = signals.cols - 1;
  context.parallel_for(signals.rows, [&](Index row) {
    std::vector<modes::Extremum> extrema;
    modes::find_extrema(signals.row(row), signals.cols, extrema);
    extrema.insert(extrema.begin(), {0, signals(row, 0)});
    extrema.push_back({static_cast<double>(last), signals(row, last)});
    spline::Curve curve;
    for (const modes::Extremum& extremum : extrema)
      curve.add(extremum.position, significant(extremum.value, threshold) ? extremum.value : 0);
    Plane<double> canvas = spline::Curve::canvas(signals.cols);
    curve.draw(kind, signals.cols, canvas);
    if (modes::strays(canvas.view().crop({0, 0, 1, signals.cols}),
                      centred_range(signals.crop({row, 0, 1, signals.cols})))) {
      curve.draw(spline::CurveKind::hermite, signals.cols, canvas);
    }
    std::copy_n(canvas.row(0), signals.cols, result.row(row));
  });
  return result;
}

}  // namespace

Extrema extrema(PlaneView<const double> input, Layout layout, double threshold) {
  modes::check_input("x", input, layout);
  modes::check_threshold(threshold);
  Extrema result;
  const auto add = [&](bool maximum, Index row, Index col) {
    if (significant(input(row, col), threshold)) (maximum ? result.maxima : result.minima).push_back({row, col});
  };
  if (layout == Layout::image) {
    modes::ImageExtrema peaks;
    modes::find_extrema(input, peaks);
    for (const Knot& knot : peaks.maxima) add(true, knot.y, knot.x);
    for (const Knot& knot : peaks.minima) add(false, knot.y, knot.x);
    return result;
  }
  std::vector<modes::Extremum> extrema;
  for (Index row = 0; row < input.rows; ++row) {
    modes::find_extrema(input.row(row), input.cols, extrema);
    for (std::size_t k = 0; k < extrema.size(); ++k) {
      add(modes::starts_with_maximum(input.row(row), extrema) == (k % 2 == 0), row,
          static_cast<Index>(extrema[k].position));
    }
  }
  return result;
}

Plane<double> redraw_from_extrema(PlaneView<const double> mode, Envelope envelope, double threshold,
                                  const Execution& execution) {
  const bool signals = modes::joins_signals(envelope);
  modes::check_input("x", mode, signals ? Layout::signals : Layout::image);
  modes::check_threshold(threshold);
  require(mode.cols >= 2 && (signals || mode.rows >= 2), "x is too small to redraw: it must be at least 2 samples ",
          signals ? "long" : "each way");
  const TaskContext context(execution);
  if (signals) return redraw_signals(mode, modes::curve_kind(envelope), threshold, context);
  modes::ImageExtrema peaks;
  modes::find_extrema(mode, peaks);
  std::vector<Knot> knots = modes::merged(peaks.maxima, peaks.minima);
  const double spacing = modes::knot_spacing(mode.rows, mode.cols, static_cast<Index>(knots.size()));
  knots = modes::merged(knots, modes::frame_knots(mode, spacing));
  for (Knot& knot : knots) knot.value = significant(knot.value, threshold) ? knot.value : 0;
  return draw_surface(std::move(knots), mode.rows, mode.cols, envelope, context);
}

// From each significant sample, the kept region grows to neighbours of the same sign and no greater magnitude. What it
// does not reach can climb only to faint extrema.
Plane<double> zero_faint_oscillations(PlaneView<const double> mode, Layout layout, double threshold,
                                      const Execution& execution) {
  modes::check_input("x", mode, layout);
  modes::check_threshold(threshold);
  const TaskContext context(execution);
  const Index reach = layout == Layout::image ? 1 : 0;
  Plane<double> kept(mode.rows, mode.cols, 0);
  std::vector<Pixel> front;
  const auto keep = [&](Index y, Index x) {
    if (kept(y, x) == mode(y, x)) return;
    kept(y, x) = mode(y, x);
    front.push_back({y, x});
  };
  for (Index row = 0; row < mode.rows; ++row) {
    for (Index col = 0; col < mode.cols; ++col) {
      if (significant(mode(row, col), threshold)) keep(row, col);
      while (!front.empty()) {
        const Pixel from = front.back();
        front.pop_back();
        const double top = mode(from.row, from.col);
        const Rect around =
            Rect{from.row - reach, from.col - 1, 1 + 2 * reach, 3}.intersected({0, 0, mode.rows, mode.cols});
        for (Index y = around.top; y < around.bottom(); ++y) {
          for (Index x = around.left; x < around.right(); ++x) {
            if (mode(y, x) >= std::min(top, 0.0) && mode(y, x) <= std::max(top, 0.0)) keep(y, x);
          }
        }
      }
    }
    context.report(static_cast<double>(row + 1) / static_cast<double>(mode.rows));
  }
  return kept;
}

Plane<double> thin_plate(const std::vector<Pixel>& points, const std::vector<double>& values, Index rows, Index cols,
                         Envelope kind, const Execution& execution) {
  require(kind == Envelope::thin_plate || kind == Envelope::thin_plate_local,
          "kind must be the exact or the local thin-plate spline");
  require(rows >= 1 && cols >= 1, "shape=(", rows, ", ", cols, "): both sides must be positive");
  modes::check_image_size(rows, cols);
  require(points.size() == values.size(), "there are ", points.size(), " points but ", values.size(), " values");
  require(points.size() >= 3, "too few points: a thin-plate spline needs at least 3, and there are ", points.size());
  modes::check_input("values", {values.data(), 1, static_cast<Index>(values.size()), 0}, Layout::signals);
  std::vector<Knot> knots;
  for (const auto& [row, col] : points) {
    if (row < 0 || row >= rows || col < 0 || col >= cols) {
      throw ArgumentError(
          text("points[", knots.size(), "]=(", row, ", ", col, "): lies outside shape=(", rows, ", ", cols, ")"));
    }
    knots.push_back({static_cast<std::int32_t>(row), static_cast<std::int32_t>(col), values[knots.size()]});
  }
  std::sort(knots.begin(), knots.end(), spline::in_raster_order);
  const auto twice = std::adjacent_find(knots.begin(), knots.end(),
                                        [](const Knot& a, const Knot& b) { return a.y == b.y && a.x == b.x; });
  if (twice != knots.end())
    throw ArgumentError(text("duplicate points: (", twice->y, ", ", twice->x, ") is given twice"));
  const auto off_line = [&](const Knot& knot) { return spline::orientation(knots[0], knots[1], knot) != 0; };
  require(std::any_of(knots.begin(), knots.end(), off_line), "collinear points: all ", knots.size(),
          " lie on one line, which leaves the slope across it open");
  return draw_surface(std::move(knots), rows, cols, kind, TaskContext(execution));
}

}  // namespace ondelet
