#include "spline/curve.hpp"

#include "kernels/cubic.hpp"
#include "kernels/dispatch.hpp"

namespace ondelet::spline {

Plane<double> Curve::canvas(Index length) { return Plane<double>(1, length + kernels::kCurveSlack); }

void Curve::draw(CurveKind kind, Index length, Plane<double>& canvas) {
  slopes_.resize(positions_.size());
  kind == CurveKind::cubic ? find_cubic_slopes() : find_hermite_slopes();
  kernels::active<kernels::CubicKernels>().draw_curve(positions_.data(), values_.data(), slopes_.data(),
                                                      static_cast<Index>(positions_.size()), length, canvas.row(0));
}

// The tridiagonal system for the slopes, by elimination. A missing piece at either end has no stiffness.
void Curve::find_cubic_slopes() {
  const std::size_t last = positions_.size() - 1;
  couplings_.resize(last + 1);
  double stiffness_before = 0;
  double load_before = 0;
  double coupling = 0;
  double slope = 0;
  for (std::size_t k = 0; k <= last; ++k) {
    const double stiffness = k < last ? 1 / (positions_[k + 1] - positions_[k]) : 0;
    const double load = k < last ? 3 * (values_[k + 1] - values_[k]) * stiffness * stiffness : 0;
    const double pivot = 2 * (stiffness_before + stiffness) - stiffness_before * coupling;
    couplings_[k] = coupling = stiffness / pivot;
    slopes_[k] = slope = (load_before + load - stiffness_before * slope) / pivot;
    stiffness_before = stiffness;
    load_before = load;
  }
  for (std::size_t k = last; k-- > 0;) slopes_[k] = slope = slopes_[k] - couplings_[k] * slope;
}

void Curve::find_hermite_slopes() {
  const std::size_t last = positions_.size() - 1;
  const auto chord = [&](std::size_t k) { return (values_[k + 1] - values_[k]) / (positions_[k + 1] - positions_[k]); };
  slopes_[0] = chord(0);
  slopes_[last] = chord(last - 1);
  for (std::size_t k = 1; k < last; ++k) {
    const double before = chord(k - 1);
    const double after = chord(k);
    const double span = positions_[k + 1] - positions_[k - 1];
    const double share = (span + positions_[k + 1] - positions_[k]) / (3 * span);
    slopes_[k] = before * after > 0 ? before * after / (share * after + (1 - share) * before) : 0;
  }
}

}  // namespace ondelet::spline
