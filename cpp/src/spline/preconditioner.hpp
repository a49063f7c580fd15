#pragma once

#include <cstdint>
#include <vector>

#include "spline/pyramid.hpp"
#include "spline/simd/thin_plate.hpp"

namespace ondelet::spline {

/// A sparse U for which U^T U is nearly the inverse of the anchored thin-plate matrix. With the knots ordered from
/// coarse to fine, each row predicts one knot from the nearest earlier ones (Schäfer, Katzfuss and Owhadi 2021).
class Preconditioner {
 public:
  /// `points` are the `knots`, anchored.
  void build(const std::vector<Knot>& knots, const std::vector<kernels::AnchoredPoint>& points, Index rows, Index cols,
             const TaskContext& context);
  void apply(const std::vector<double>& residual, std::vector<double>& result) const;

 private:
  KnotPyramid pyramid_;
  std::vector<std::int32_t> stencils_;
  std::vector<float> entries_;
};

}  // namespace ondelet::spline
