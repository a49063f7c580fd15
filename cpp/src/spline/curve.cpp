#include "spline/curve.hpp"

#include "base/assert.hpp"
#include "simd/dispatch.hpp"
#include "spline/simd/cubic.hpp"

namespace ondelet::spline {

Plane<double> Curve::canvas(Index length) { return Plane<double>(1, length + kernels::kCurveSlack); }

void Curve::draw(CurveKind kind, Index length, Plane<double>& canvas) {
  ONDELET_ASSERT(positions_.size() >= 2 && positions_[0] <= 0 && positions_.back() >= static_cast<double>(length - 1));
  slopes_.resize(positions_.size());
  kind == CurveKind::cubic ? find_cubic_slopes() : find_hermite_slopes();
  kernels::active<kernels::CubicKernels>().draw_curve(positions_.data(), values_.data(), slopes_.data(),
                                                      static_cast<Index>(positions_.size()), length, canvas.row(0));
}

// A piece of length h that rises by d adds (2 s + s') / h = 3 d / h^2 to the equation of each of its knots, where s is
// that knot's slope and s' the other's. The sums say that the second derivative is continuous, and zero at the ends.
// Eliminating this tridiagonal system is a chain of divisions, so it runs from both ends at once.
void Curve::find_cubic_slopes() {
  // What the pieces passed so far add to the next knot's equation.
  struct Sweep {
    double pivot = 0;
    double load = 0;
  };
  const auto eliminate = [&](Sweep& sweep, std::size_t knot, std::size_t piece) {
    const double stiffness = 1 / (positions_[piece + 1] - positions_[piece]);
    const double load = 3 * (values_[piece + 1] - values_[piece]) * stiffness * stiffness;
    const double coupling = stiffness / (sweep.pivot + 2 * stiffness);
    const double pull = (sweep.load + load) * coupling;
    couplings_[knot] = coupling;
    slopes_[knot] = pull * (positions_[piece + 1] - positions_[piece]);
    sweep = {stiffness * (2 - coupling), load - pull};
  };
  const std::size_t last = positions_.size() - 1;
  const std::size_t middle = last / 2;
  couplings_.resize(last + 1);
  Sweep left;
  Sweep right;
  for (std::size_t k = 0; k < last - middle; ++k) {
    if (k < middle) eliminate(left, k, k);
    eliminate(right, last - k, last - k - 1);
  }
  double before = slopes_[middle] = (left.load + right.load) / (left.pivot + right.pivot);
  double after = before;
  for (std::size_t k = 1; k <= last - middle; ++k) {
    if (k <= middle) before = slopes_[middle - k] -= couplings_[middle - k] * before;
    after = slopes_[middle + k] -= couplings_[middle + k] * after;
  }
}

// A weighted harmonic mean of the chords on both sides, or zero where they differ in sign.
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
