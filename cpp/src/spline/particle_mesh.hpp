#pragma once

#include <cstdint>
#include <vector>

#include "spline/bins.hpp"
#include "spline/convolution.hpp"
#include "spline/simd/mesh.hpp"
#include "spline/workspace.hpp"

namespace ondelet::spline {

/// Sums of the thin-plate kernel over knots, at the knots, to about three digits and in a small part of the time of a
/// convolution of the whole plane. The kernel is split (Hockney and Eastwood 1981): a part that is zero beyond a radius
/// is summed over pairs, and the smooth rest is convolved on a coarse mesh.
class ParticleMesh {
 public:
  struct Split {
    /// The pitch of the mesh and the radius, as powers of two.
    int pitch_order;
    int radius_order;
    /// Beyond this share of the squared radius, the near part of a pair is less than the other errors, and is left out.
    float cutoff;
  };

  ParticleMesh(const Split& split, Index rows, Index cols, const TaskContext& context);

  /// About how many pairs of knots lie within the radius.
  static double count_pairs(const Split& split, const std::vector<Knot>& knots, Index rows, Index cols);

  /// The knots are in raster order.
  void place(const std::vector<Knot>& knots);
  /// For the knots that were placed. `sum` needs it, and `draw` does not.
  void list_pairs(const std::vector<Knot>& knots, const TaskContext& context);
  /// The sums at every pixel. The pitch is 4 or 8.
  void draw(const std::vector<double>& weights, Plane<double>& surface, const TaskContext& context);
  void sum(const std::vector<double>& weights, std::vector<double>& sums, const TaskContext& context);

 private:
  /// Knots that lie together, and their pairs: `count` columns of the near part, from `first`.
  struct Block {
    Bins::Range knots;
    Index first;
    Index count;
  };

  kernels::MeshRow row_at(Index y, Plane<double>& line);
  /// Leaves the smooth part of the sums on the mesh.
  void convolve(const std::vector<double>& weights, const TaskContext& context);

  Split split_;
  Index rows_;
  Index cols_;
  /// The weights of the nodes around a pixel, for each of its offsets from a node.
  std::vector<double> taps_;
  Plane<double> mesh_;
  EvenConvolution convolution_;
  /// The near part at offsets from 0 down and from minus the radius across, once `draw` has needed it.
  Plane<double> near_part_;

  std::vector<std::int32_t> knot_cols_;
  /// The first knot of each row of pixels, and then their count.
  std::vector<std::int32_t> row_starts_;
  Bins bins_;
  std::vector<Block> blocks_;
  Workspace<std::int32_t> partners_;
  Workspace<float> entries_;
  std::vector<float> near_weights_;
};

}  // namespace ondelet::spline
