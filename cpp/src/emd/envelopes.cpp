#include "emd/envelopes.hpp"

#include <algorithm>

#include "emd/extrema.hpp"

namespace ondelet::modes {
namespace {

/// Below this many samples, a second thread costs more than it saves.
constexpr Index kMinShared = 4096;
/// The seams between triangles would leave false extrema in every residue, and sifting would never end (Linderhed,
/// section 5.2.2). They are smoothed over this share of the spacing of the knots.
constexpr double kSeamSmoothing = 0.22;
/// A trend is steady if it changes by less than this share from one period to the next.
constexpr double kSteady = 0.3;

/// A two-sided exponential filter along rows and columns, whose response falls by 1/e over `reach` pixels.
void smooth(Plane<double>& plane, double reach) {
  constexpr Index kRowsTogether = 4;
  const double memory = std::exp(-1 / reach);
  const auto follow = [memory](double& value, double before) { value = (1 - memory) * value + memory * before; };
  const Index rows = plane.rows();
  const Index cols = plane.cols();
  for (Index top = 0; top < rows; top += kRowsTogether) {
    const Index bottom = std::min(rows, top + kRowsTogether);
    // Rows go side by side, since each is one long chain of dependent steps. The last may be there twice.
    std::array<double*, kRowsTogether> lines{};
    for (Index i = 0; i < kRowsTogether; ++i) lines[i] = plane.row(std::min(top + i, rows - 1));
    for (const Index direction : {1, -1}) {
      Index x = direction > 0 ? 0 : cols - 1;
      std::array<double, kRowsTogether> states{};
      for (Index i = 0; i < kRowsTogether; ++i) states[i] = lines[i][x];
      for (x += direction; x >= 0 && x < cols; x += direction) {
        for (Index i = 0; i < kRowsTogether; ++i) states[i] = (1 - memory) * lines[i][x] + memory * states[i];
        for (Index i = 0; i < kRowsTogether; ++i) lines[i][x] = states[i];
      }
    }
    for (Index y = std::max<Index>(top, 1); y < bottom; ++y) {
      for (Index x = 0; x < cols; ++x) follow(plane(y, x), plane(y - 1, x));
    }
  }
  for (Index y = rows - 2; y >= 0; --y) {
    for (Index x = 0; x < cols; ++x) follow(plane(y, x), plane(y + 1, x));
  }
}

class SignalEnvelopes final : public Envelopes {
 public:
  SignalEnvelopes(spline::CurveKind kind, Index length) : kind_(kind) {
    for (Plane<double>& canvas : drawn_) canvas = spline::Curve::canvas(length);
  }

  bool draw(PlaneView<const double> mode, const TaskContext& /*context*/) override {
    const double* signal = mode.row(0);
    find_turns(signal, mode.cols, turns_);
    if (turns_.size() < 3) return false;
    const Turn end{static_cast<double>(mode.cols - 1), signal[mode.cols - 1]};
    const std::vector<Turn> before = continued(turns_.begin(), {0, signal[0]});
    const std::vector<Turn> after = continued(turns_.rbegin(), end);
    const std::size_t first_maximum = starts_with_maximum(signal, turns_) ? 0 : 1;
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t first = first_maximum ^ side;
      curve_.clear();
      for (std::size_t i = before.size(); i-- > 0;) {
        if (i % 2 != first) curve_.add(before[i].position, before[i].value);
      }
      for (std::size_t i = first; i < turns_.size(); i += 2) curve_.add(turns_[i].position, turns_[i].value);
      for (std::size_t i = (turns_.size() + first) % 2; i < after.size(); i += 2) {
        curve_.add(after[i].position, after[i].value);
      }
      curve_.draw(kind_, mode.cols, drawn_[side]);
    }
    return true;
  }

 private:
  /// The slope of the mean envelope at one end if it holds over two periods, and else zero.
  template <class Iterator>
  double steady_trend(Iterator inward, double end) const {
    if (turns_.size() < 6) return 0;
    const auto chord = [&](Index i) {
      return (inward[i + 2].value - inward[i].value) / (inward[i + 2].position - inward[i].position);
    };
    const double near = (chord(0) + chord(1)) / 2;
    const double far = (chord(2) + chord(3)) / 2;
    const bool close = std::abs(inward[0].position - inward[2].position) > std::abs(inward[0].position - end);
    return close && std::abs(near - far) < kSteady * std::abs(near) ? near : 0;
  }

  /// The turns beyond one end, going outwards and still alternating, by the mirror rule of Rilling, Flandrin and
  /// Gonçalvès (2003); a steady trend is carried on and not mirrored. `inward` runs from the turn nearest to that end.
  template <class Iterator>
  std::vector<Turn> continued(Iterator inward, const Turn& end) const {
    const Index known = std::min<Index>(static_cast<Index>(turns_.size()), 5);
    const auto distance = [&](Index i) { return std::abs(inward[i].position - end.position); };
    const double trend = steady_trend(inward, end.position);
    const auto level = [&](const Turn& turn) { return turn.value - trend * (turn.position - end.position); };
    const bool end_is_turn = std::abs(end.value - level(inward[0])) >= std::abs(level(inward[1]) - level(inward[0]));
    const bool reaches_end = distance(known - 2) >= 2 * distance(0);
    // About the nearest turn if the images then reach past the end, and else about the end, which becomes a turn.
    const bool about_end = end_is_turn || !reaches_end;
    const double axis = about_end ? end.position : inward[0].position;
    std::vector<Turn> turns;
    if (about_end) turns.push_back({end.position, end_is_turn ? end.value : level(inward[1])});
    for (Index i = about_end ? 0 : 1; i < known; ++i) {
      const double position = 2 * axis - inward[i].position;
      turns.push_back({position, level(inward[i]) + trend * (position - end.position)});
    }
    return turns;
  }

  spline::CurveKind kind_;
  std::vector<Turn> turns_;
  spline::Curve curve_;
};

class ImageEnvelopes final : public Envelopes {
 public:
  explicit ImageEnvelopes(Envelope envelope) : envelope_(envelope) {}

  bool draw(PlaneView<const double> mode, const TaskContext& context) override {
    find_peaks(mode, peaks_);
    if (peaks_.maxima.empty() || peaks_.minima.empty() || peaks_.maxima.size() + peaks_.minima.size() <= 4)
      return false;
    const TaskContext shared = mode.size() < kMinShared ? context.serial() : context.silent();
    shared.parallel_for(2, [&](Index side) {
      if (!interpolators_[side]) {
        interpolators_[side] = interpolator(envelope_, mode.rows, mode.cols, shared);
        drawn_[side] = Plane<double>(mode.rows, mode.cols, 0);
      }
      const std::vector<spline::Knot>& extrema = side == 0 ? peaks_.maxima : peaks_.minima;
      const double spacing = knot_spacing(mode.rows, mode.cols, static_cast<Index>(extrema.size()));
      interpolators_[side]->draw(merged(extrema, border(mode, spacing, side == 0 ? 1 : -1)), drawn_[side], shared);
      if (envelope_ == Envelope::triangle_cubic) smooth(drawn_[side], kSeamSmoothing * spacing);
    });
    return true;
  }

 private:
  /// Points on the frame, as far apart as the extrema, each with the most extreme value near it. Linderhed does not
  /// say which values hers have; that of the nearest extremum lets the modes grow without bound.
  static std::vector<spline::Knot> border(PlaneView<const double> mode, double spacing, double sign) {
    std::vector<spline::Knot> knots = frame_knots(mode, spacing);
    for (spline::Knot& knot : knots) {
      const Rect window = Rect{knot.y, knot.x, 1, 1}.grown(std::lround(spacing / 2));
      const PlaneView<const double> near = mode.crop(window.intersected({0, 0, mode.rows, mode.cols}));
      double best = sign * knot.value;
      for (Index y = 0; y < near.rows; ++y) {
        double in_row = sign * knot.value;
        for (Index x = 0; x < near.cols; ++x) in_row = std::max(in_row, sign * near(y, x));
        best = std::max(best, in_row);
      }
      knot.value = sign * best;
    }
    return knots;
  }

  Envelope envelope_;
  Peaks peaks_;
  std::array<std::unique_ptr<spline::Interpolator>, 2> interpolators_;
};

}  // namespace

std::unique_ptr<spline::Interpolator> interpolator(Envelope envelope, Index rows, Index cols,
                                                   const TaskContext& context) {
  if (envelope == Envelope::triangle_cubic) return spline::triangle_cubic();
  if (envelope == Envelope::thin_plate_local) return spline::local_thin_plate(rows, cols);
  return spline::thin_plate(rows, cols, context);
}

std::unique_ptr<Envelopes> Envelopes::make(Envelope envelope, Index cols) {
  if (joins_signals(envelope)) return std::make_unique<SignalEnvelopes>(curve_kind(envelope), cols);
  return std::make_unique<ImageEnvelopes>(envelope);
}

}  // namespace ondelet::modes
