#pragma once

// Trees of separable splits in any number of dimensions: the wavelet transform, and packets.

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "transform/bases/basis.hpp"
#include "transform/borders.hpp"
#include "transform/norms.hpp"

namespace ondelet::transform {

/// The letters of child `index` of a split along `axes` axes. Bit 0 and the first letter stand for the last axis.
std::string child_name(std::size_t index, std::size_t axes);

/// A band of a tree, for one item.
struct TreeBand {
  Shape shape;
  /// Its `name` lists the splits.
  Band band;
  std::vector<AxisNorm> norms;

  static TreeBand root(const Wavelet& wavelet, const Shape& shape, bool integer = false);
  std::vector<TreeBand> children(const Filtering& filtering) const;
};

/// Splits `items` packed arrays along all their axes, into the packed arrays of each child.
template <class T>
void split_items(const Filtering& filtering, Index items, const Shape& shape, const T* samples,
                 const std::vector<T*>& children, const TaskContext& context);

class SeparableTree : public TypedBasis<SeparableTree, true> {
 public:
  enum Naming { kWholePath, kLastSplit };

  SeparableTree(Filtering filtering, Index items, const TreeBand& root, Naming naming,
                const std::function<bool(const TreeBand&)>& splits);

  /// The wavelet transform.
  static std::shared_ptr<SeparableTree> pyramid(const Filtering& filtering, Index items, const Shape& shape, int levels,
                                                bool integer = false);

  template <class T>
  void forward(const T* samples, T* coefficients, const TaskContext& context) const;
  template <class T>
  void backward(const T* coefficients, T* samples, const TaskContext& context) const;

 private:
  struct Node {
    Shape shape;
    /// Of a leaf.
    Index offset = 0;
    std::vector<Node> children;
  };

  Node grow(const TreeBand& band, Naming naming, const std::function<bool(const TreeBand&)>& splits);
  template <class T>
  void forward_from(const Node& node, const T* samples, T* coefficients, const TaskContext& context) const;
  template <class T>
  void backward_to(const Node& node, const T* coefficients, T* samples, const TaskContext& context) const;

  Filtering filtering_;
  Node root_;
};

}  // namespace ondelet::transform
