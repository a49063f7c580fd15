#pragma once

#include <vector>

#include "ondelet/plane.hpp"

namespace ondelet::spline {

enum class CurveKind {
  /// The natural cubic spline, whose second derivative is continuous.
  cubic,
  /// The piecewise cubic that never overshoots its knots (Fritsch and Butland 1984).
  hermite
};

/// A piecewise cubic through knots at rising positions. It keeps its memory from one curve to the next.
class Curve {
 public:
  /// A row that `draw` can write `length` samples to.
  static Plane<double> canvas(Index length);

  void clear() {
    positions_.clear();
    values_.clear();
  }
  void add(double position, double value) {
    positions_.push_back(position);
    values_.push_back(value);
  }

  /// There are two knots or more, the first at or before sample 0 and the last at or after sample `length` - 1.
  void draw(CurveKind kind, Index length, Plane<double>& canvas);

 private:
  void find_cubic_slopes();
  void find_hermite_slopes();

  std::vector<double> positions_;
  std::vector<double> values_;
  std::vector<double> slopes_;
  std::vector<double> couplings_;
};

}  // namespace ondelet::spline
