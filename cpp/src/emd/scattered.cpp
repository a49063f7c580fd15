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
  modes::interpolator(kind, rows, cols, context)->draw(knots, surface, context);
  for (Index y = 0; y < rows; ++y) {
    for (Index x = 0; x < cols; ++x) surface(y, x) = unit.undone(surface(y, x));
  }
  context.report(1);
  return surface;
}

Plane<double> redraw_signals(PlaneView<const double> signals, spline::CurveKind kind, double threshold,
                             const TaskContext& context) {
  Plane<double> result(signals.rows, signals.cols);
  const Index last = signals.cols - 1;
  context.parallel_for(signals.rows, [&](Index row) {
    std::vector<modes::Turn> turns;
    modes::find_turns(signals.row(row), signals.cols, turns);
    turns.insert(turns.begin(), {0, signals(row, 0)});
    turns.push_back({static_cast<double>(last), signals(row, last)});
    spline::Curve curve;
    for (const modes::Turn& turn : turns) curve.add(turn.position, significant(turn.value, threshold) ? turn.value : 0);
    Plane<double> canvas = spline::Curve::canvas(signals.cols);
    curve.draw(kind, signals.cols, canvas);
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
    modes::Peaks peaks;
    modes::find_peaks(input, peaks);
    for (const Knot& knot : peaks.maxima) add(true, knot.y, knot.x);
    for (const Knot& knot : peaks.minima) add(false, knot.y, knot.x);
    return result;
  }
  std::vector<modes::Turn> turns;
  for (Index row = 0; row < input.rows; ++row) {
    modes::find_turns(input.row(row), input.cols, turns);
    for (std::size_t k = 0; k < turns.size(); ++k) {
      add(modes::starts_with_maximum(input.row(row), turns) == (k % 2 == 0), row,
          static_cast<Index>(turns[k].position));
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
  modes::Peaks peaks;
  modes::find_peaks(mode, peaks);
  std::vector<Knot> knots = modes::merged(peaks.maxima, peaks.minima);
  const double spacing = modes::knot_spacing(mode.rows, mode.cols, static_cast<Index>(knots.size()));
  knots = modes::merged(knots, modes::frame_knots(mode, spacing));
  for (Knot& knot : knots) knot.value = significant(knot.value, threshold) ? knot.value : 0;
  return draw_surface(std::move(knots), mode.rows, mode.cols, envelope, context);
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
