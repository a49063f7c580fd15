#pragma once

#include <cmath>
#include <vector>

#include "ondelet/plane.hpp"
#include "spline/surface.hpp"

namespace ondelet::modes {

/// Equation 5.25, except that a threshold of zero keeps an extremum whose value is zero.
inline bool significant(double value, double threshold) { return threshold == 0 || std::abs(value) > threshold; }

/// An extremum of a signal. That of a plateau of even length lies between two samples.
struct Extremum {
  double position;
  double value;
};

/// Maxima and minima alternate in `extrema`.
void find_extrema(const double* signal, Index length, std::vector<Extremum>& extrema);

/// Whether the first of a signal's extrema is a maximum.
inline bool starts_with_maximum(const double* signal, const std::vector<Extremum>& extrema) {
  return extrema[0].value > signal[0];
}

/// Each list is in raster order.
struct ImageExtrema {
  std::vector<spline::Knot> maxima;
  std::vector<spline::Knot> minima;
};

/// A connected region of equal pixels whose neighbours are all lower is one maximum, at its pixel nearest to its
/// centroid, unless that pixel is on the frame.
void find_extrema(PlaneView<const double> image, ImageExtrema& peaks);

/// The corners, and pixels about `spacing` apart between them, in raster order and with the image's values.
std::vector<spline::Knot> frame_knots(PlaneView<const double> image, double spacing);

/// The typical distance between `count` knots in an image, and at least 2.
double knot_spacing(Index rows, Index cols, Index count);

/// Two lists in raster order, as one.
std::vector<spline::Knot> merged(const std::vector<spline::Knot>& a, const std::vector<spline::Knot>& b);

}  // namespace ondelet::modes
