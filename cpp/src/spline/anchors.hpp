#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "spline/simd/thin_plate.hpp"
#include "spline/surface.hpp"

namespace ondelet::spline {

/// Three knots that span a large triangle. A thin-plate spline is a plane plus a weighted sum of kernels, whose weights
/// must have no sum and no first moments. The anchors' weights see to that, and the plane to the anchors' values, which
/// leaves a positive definite system in the weights of the other knots.
class Anchors {
 public:
  /// The knots are not all on one line, and outlive this.
  explicit Anchors(const std::vector<Knot>& knots);

  /// The indices of the other knots.
  std::vector<std::int32_t> others() const;
  kernels::AnchoredPoint anchored(const Knot& knot) const;

  struct Affine {
    double level;
    double down;
    double across;

    double at(Index y, Index x) const {
      return level + down * static_cast<double>(y) + across * static_cast<double>(x);
    }
  };

  /// The plane through the anchors' entries of a list that has one for each knot.
  Affine plane_through(const std::vector<double>& values) const;
  /// Takes that plane from all the entries.
  void remove_plane(std::vector<double>& values) const;
  /// Sets the anchors' weights so that they cancel the sum and the moments of the others'.
  void balance(std::vector<double>& weights) const;

 private:
  const std::vector<Knot>& knots_;
  std::array<std::int32_t, 3> indices_{};
  /// The barycentric coordinates, as functions of a pixel.
  std::array<Affine, 3> shares_{};
  /// The kernel along the side opposite each anchor.
  std::array<double, 3> opposite_phi_{};
};

}  // namespace ondelet::spline
