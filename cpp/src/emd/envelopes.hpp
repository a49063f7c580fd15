#pragma once

#include <array>
#include <memory>

#include "base/task_context.hpp"
#include "ondelet/emd.hpp"
#include "spline/curve.hpp"
#include "spline/surface.hpp"

namespace ondelet::modes {

inline bool joins_signals(Envelope envelope) { return envelope == Envelope::cubic || envelope == Envelope::hermite; }

inline spline::CurveKind curve_kind(Envelope envelope) {
  return envelope == Envelope::cubic ? spline::CurveKind::cubic : spline::CurveKind::hermite;
}

/// For one of the envelopes of images.
std::unique_ptr<spline::Interpolator> interpolator(Envelope envelope, Index rows, Index cols,
                                                   const TaskContext& context);

/// Draws the upper and lower envelopes of one signal or image of a fixed size.
class Envelopes {
 public:
  static std::unique_ptr<Envelopes> make(Envelope envelope, Index cols);

  virtual ~Envelopes() = default;
  /// Returns false, and draws nothing, if there are too few extrema to speak of an oscillation.
  virtual bool draw(PlaneView<const double> mode, const TaskContext& context) = 0;

  const Plane<double>& upper() const { return drawn_[0]; }
  const Plane<double>& lower() const { return drawn_[1]; }

 protected:
  std::array<Plane<double>, 2> drawn_;
};

}  // namespace ondelet::modes
