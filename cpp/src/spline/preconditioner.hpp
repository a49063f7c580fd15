#pragma once

#include <cstdint>
#include <vector>

#include "spline/bins.hpp"
#include "spline/simd/thin_plate.hpp"
#include "spline/workspace.hpp"

namespace ondelet::spline {

/// A sparse U for which U^T U is nearly the inverse of the anchored thin-plate matrix. With the knots ordered from
/// coarse to fine, each row predicts one knot from the nearest earlier ones. Knots that lie together form a supernode,
/// whose rows share one stencil and one Cholesky factor (Schäfer, Katzfuss and Owhadi 2021).
class Preconditioner {
 public:
  /// `points` are the `knots`, anchored, and `free` names those that are not anchors.
  void build(const std::vector<Knot>& knots, const std::vector<kernels::AnchoredPoint>& points,
             const std::vector<std::int32_t>& free, Index rows, Index cols, const TaskContext& context);
  void apply(const std::vector<double>& residual, std::vector<double>& result) const;

 private:
  /// The knots of a tile that are ordered at one level: `count` of `members_`, from `first`.
  struct Supernode {
    std::int32_t first;
    std::int32_t count;
    std::int32_t level;
  };
  /// `kSupernodeLanes` supernodes of about one size, which the kernels take side by side.
  struct Batch {
    kernels::SupernodeShape shape;
    Index first_index;
    Index first_entry;
  };

  void order(const std::vector<Knot>& knots, std::vector<std::int32_t> left, Index rows, Index cols);
  void form_batches(int neighbours);
  void find_stencil(const std::vector<Knot>& knots, const Supernode& supernode, int wanted,
                    std::int32_t* stencil) const;

  /// For each level, the knots that finer levels have left, by tile.
  std::vector<Bins> tiles_;
  /// The ordering, from its end: the finest knots come first.
  std::vector<std::int32_t> members_;
  /// Each knot's place in `members_`.
  std::vector<std::int32_t> places_;
  std::vector<Supernode> supernodes_;
  /// Where each level ends in `members_`.
  std::vector<std::int32_t> level_ends_;
  std::vector<Batch> batches_;
  std::vector<std::int32_t> stencils_;
  Workspace<float> entries_;
};

}  // namespace ondelet::spline
