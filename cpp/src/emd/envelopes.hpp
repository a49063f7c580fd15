#pragma once

#include <array>
#include <memory>

#include "base/task_context.hpp"
#include "emd/input.hpp"
#include "ondelet/emd.hpp"
#include "spline/curve.hpp"
#include "spline/surface.hpp"

namespace ondelet::modes {

inline bool joins_signals(Envelope envelope) { return envelope == Envelope::cubic || envelope == Envelope::hermite; }

inline Layout layout_of(Envelope envelope) { return joins_signals(envelope) ? Layout::signals : Layout::image; }

inline spline::CurveKind curve_kind(Envelope envelope) {
  return envelope == Envelope::cubic ? spline::CurveKind::cubic : spline::CurveKind::hermite;
}

/// Whether a curve leaves the range of the samples that `unit` is of by more than a quarter. A cubic does so where a
/// fast oscillation borders a long stretch without extrema.
bool strays(PlaneView<const double> curve, const Normalisation& unit);

/// Whether one signal or image has enough extrema for envelopes.
bool oscillates(PlaneView<const double> samples, Layout layout);

/// For one of the envelopes of images.
std::unique_ptr<spline::Interpolator> interpolator(Envelope envelope, Index rows, Index cols);

/// Draws the upper and lower envelopes of one signal or image of a fixed size, or of a part of that signal.
class Envelopes {
 public:
  static std::unique_ptr<Envelopes> make(Envelope envelope, Index cols);

  virtual ~Envelopes() = default;
  /// Returns false, and draws nothing, unless the mode `oscillates`.
  virtual bool draw(PlaneView<const double> mode, const TaskContext& context) = 0;

  const Plane<double>& upper() const { return drawn_[0]; }
  const Plane<double>& lower() const { return drawn_[1]; }

 protected:
  std::array<Plane<double>, 2> drawn_;
};

}  // namespace ondelet::modes
