#pragma once

#include <utility>
#include <vector>

#include "transform/lattice/grid_split.hpp"
#include "transform/lattice/scheme.hpp"

namespace ondelet::transform {

/// A critically sampled transform on lattices, planned for one size of image. It can be used again, and by several
/// threads at once. T is float or double, and no bit depends on the CPU or the threads.
class LatticeTransform {
 public:
  /// A run of the coefficients: one coset after another, each row by row.
  struct Leaf {
    Band band;
    Index offset = 0;
    Index size = 0;
    Generators generators;
    std::vector<Grid> grids;
  };

  LatticeTransform(const SchemeOptions& options, int levels, Index rows, Index cols);

  /// In the order of storage: the low band first, and the finest level last. On a small image some are empty.
  const std::vector<Leaf>& leaves() const { return leaves_; }

  /// There are rows * cols coefficients.
  template <class T>
  void analyze(PlaneView<const T> image, T* coefficients, const TaskContext& context = {}) const;
  template <class T>
  void synthesize(const T* coefficients, PlaneView<T> image, const TaskContext& context = {}) const;

  /// The zerotrees of an anisotropic transform (section 5.4.2). A coefficient's parent is the one around which it lies,
  /// or else the nearest, in the same coset of the next coarser band of its name; for the coarsest, of the low band.
  /// It always comes earlier in storage. The low band has -1.
  std::vector<Index> parents() const;

 private:
  /// A band on its way, in the range of storage that its leaves will take.
  struct Node {
    Index offset = 0;
    Index size = 0;
    /// One for each coset, with where its samples are stored from `offset` on. None at a leaf.
    std::vector<std::pair<Index, GridSplit>> splits;
    std::vector<Node> children;
  };
  template <class T>
  class Pass;

  Node plan(const SchemeNode& scheme, const Wavelet& wavelet, std::vector<Grid> grids, Index offset);

  Index rows_;
  Index cols_;
  std::vector<Leaf> leaves_;
  Node root_;
};

}  // namespace ondelet::transform
