#pragma once

// The quadratic class that holds for a whole image (Solé and Salembier, equations 8 and 9).

#include <vector>

#include "base/matrix.hpp"
#include "restore/plane_region.hpp"
#include "restore/upscale/linear.hpp"

namespace ondelet::restore {

/// A linear measure of a large image, at some offset from a patch's corner.
struct Variable {
  enum Kind { kConstraint, kStepAcross, kStepDown, kPixel };
  Kind kind;
  Offset offset;
};

/// The small pixels of a side x side square, as constraints on the large image.
std::vector<Variable> constraints_of(Index side);

class GlobalClass {
 public:
  /// `options` must outlive it.
  GlobalClass(SamplingModel model, const QuadraticOptions& options);

  /// Of the variables, which begin with `constraints` constraints. The mean of those is free: it is taken out of the
  /// constraints and pixels, and put back as a constant. The constraints have a mean variance of 1 about it.
  Matrix covariance(const std::vector<Variable>& variables, Index constraints) const;

  /// x = R A (Aᵀ R A)⁻¹ b, for the large pixels under the middle of a square of small ones.
  Interpolator interpolator() const;

 private:
  struct Tap {
    Offset offset;
    double weight;
  };
  using Measure = std::vector<Tap>;

  Measure measure_of(const Variable& variable) const;
  Matrix modelled(const std::vector<Measure>& measures) const;
  Matrix learnt(const std::vector<Measure>& measures) const;

  Taps low_pass_;
  const QuadraticOptions& options_;
};

}  // namespace ondelet::restore
