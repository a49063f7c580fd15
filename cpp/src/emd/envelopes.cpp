#include "emd/envelopes.hpp"

#include <algorithm>

#include "emd/extrema.hpp"
#include "emd/smoothing.hpp"

namespace ondelet::modes {
namespace {

/// Below this many samples, a second thread costs more than it saves.
constexpr Index kMinShared = 4096;
/// The seams between triangles would leave false extrema in every residue, and sifting would never end (Linderhed,
/// section 5.2.2). They are smoothed over this share of the spacing of the knots.
constexpr double kSeamSmoothing = 0.22;
/// A trend is steady if it changes by less than this share from one period to the next.
constexpr double kSteady = 0.3;

bool are_enough(const std::vector<Extremum>& extrema) { return extrema.size() >= 3; }

bool are_enough(const ImageExtrema& extrema) {
  return !extrema.maxima.empty() && !extrema.minima.empty() && extrema.maxima.size() + extrema.minima.size() > 4;
}

class SignalEnvelopes final : public Envelopes {
 public:
  SignalEnvelopes(spline::CurveKind kind, Index length) : kind_(kind) {
    for (Plane<double>& canvas : drawn_) canvas = spline::Curve::canvas(length);
  }

  bool draw(PlaneView<const double> mode, const TaskContext& /*context*/) override {
    const double* signal = mode.row(0);
    find_extrema(signal, mode.cols, extrema_);
    if (!are_enough(extrema_)) return false;
    const Extremum end{static_cast<double>(mode.cols - 1), signal[mode.cols - 1]};
    const std::vector<Extremum> before = continued(extrema_.begin(), {0, signal[0]});
    const std::vector<Extremum> after = continued(extrema_.rbegin(), end);
    const std::size_t first_maximum = starts_with_maximum(signal, extrema_) ? 0 : 1;
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t first = first_maximum ^ side;
      curve_.clear();
      for (std::size_t i = before.size(); i-- > 0;) {
        if (i % 2 != first) curve_.add(before[i].position, before[i].value);
      }
      for (std::size_t i = first; i < extrema_.size(); i += 2) curve_.add(extrema_[i].position, extrema_[i].value);
      for (std::size_t i = (extrema_.size() + first) % 2; i < after.size(); i += 2) {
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
    if (extrema_.size() < 6) return 0;
    const auto chord = [&](Index i) {
      return (inward[i + 2].value - inward[i].value) / (inward[i + 2].position - inward[i].position);
    };
    const double near = (chord(0) + chord(1)) / 2;
    const double far = (chord(2) + chord(3)) / 2;
    const bool close = std::abs(inward[0].position - inward[2].position) > std::abs(inward[0].position - end);
    return close && std::abs(near - far) < kSteady * std::abs(near) ? near : 0;
  }

  /// The extrema beyond one end, going outwards and still alternating, by the mirror rule of Rilling, Flandrin and
  /// Gonçalvès (2003); a steady trend is carried on and not mirrored. `inward` runs from the extremum nearest to that
  /// end.
  template <class Iterator>
  std::vector<Extremum> continued(Iterator inward, const Extremum& end) const {
    const Index known = std::min<Index>(static_cast<Index>(extrema_.size()), 5);
    const auto distance = [&](Index i) { return std::abs(inward[i].position - end.position); };
    const double trend = steady_trend(inward, end.position);
    const auto level = [&](const Extremum& extremum) {
      return extremum.value - trend * (extremum.position - end.position);
    };
    const bool end_is_extremum =
        std::abs(end.value - level(inward[0])) >= std::abs(level(inward[1]) - level(inward[0]));
    const bool reaches_end = distance(known - 2) >= 2 * distance(0);
    // About the nearest extremum if the images then reach past the end, and else about the end, which becomes an
    // extremum.
    const bool about_end = end_is_extremum || !reaches_end;
    const double axis = about_end ? end.position : inward[0].position;
    std::vector<Extremum> extrema;
    if (about_end) extrema.push_back({end.position, end_is_extremum ? end.value : level(inward[1])});
    for (Index i = about_end ? 0 : 1; i < known; ++i) {
      const double position = 2 * axis - inward[i].position;
      extrema.push_back({position, level(inward[i]) + trend * (position - end.position)});
    }
    return extrema;
  }

  spline::CurveKind kind_;
  std::vector<Extremum> extrema_;
  spline::Curve curve_;
};

class ImageEnvelopes final : public Envelopes {
 public:
  explicit ImageEnvelopes(Envelope envelope) : envelope_(envelope) {}

  bool draw(PlaneView<const double> mode, const TaskContext& context) override {
    find_extrema(mode, peaks_);
    if (!are_enough(peaks_)) return false;
    const TaskContext shared = mode.size() < kMinShared ? context.serial() : context.silent();
    shared.parallel_for(2, [&](Index side) {
      // One thread needs one interpolator, whose memory then stays in the cache.
      auto& own = interpolators_[shared.threads() > 1 ? side : 0];
      if (!own) own = interpolator(envelope_, mode.rows, mode.cols);
      if (drawn_[side].size() == 0) drawn_[side] = Plane<double>(mode.rows, mode.cols, 0);
      const std::vector<spline::Knot>& extrema = side == 0 ? peaks_.maxima : peaks_.minima;
      const double spacing = knot_spacing(mode.rows, mode.cols, static_cast<Index>(extrema.size()));
      own->draw(merged(extrema, border(mode, spacing, side == 0 ? 1 : -1)), drawn_[side], shared);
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
  ImageExtrema peaks_;
  std::array<std::unique_ptr<spline::Interpolator>, 2> interpolators_;
};

}  // namespace

bool strays(PlaneView<const double> curve, const Normalisation& unit) {
  const double limit = 1.5 * unit.half_range;
  const auto is_far = [&](double value) { return std::abs(value - unit.centre) > limit; };
  return std::any_of(curve.row(0), curve.row(0) + curve.cols, is_far);
}

bool oscillates(PlaneView<const double> samples, Layout layout) {
  if (layout == Layout::image) {
    ImageExtrema extrema;
    find_extrema(samples, extrema);
    return are_enough(extrema);
  }
  std::vector<Extremum> extrema;
  find_extrema(samples.row(0), samples.cols, extrema);
  return are_enough(extrema);
}

std::unique_ptr<spline::Interpolator> interpolator(Envelope envelope, Index rows, Index cols) {
  if (envelope == Envelope::triangle_cubic) return spline::triangle_cubic();
  if (envelope == Envelope::thin_plate_local) return spline::local_thin_plate(rows, cols);
  return spline::thin_plate(rows, cols);
}

std::unique_ptr<Envelopes> Envelopes::make(Envelope envelope, Index cols) {
  if (joins_signals(envelope)) return std::make_unique<SignalEnvelopes>(curve_kind(envelope), cols);
  return std::make_unique<ImageEnvelopes>(envelope);
}

}  // namespace ondelet::modes
