#include "transform/bases/frame.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/buffer.hpp"
#include "transform/bases/separable_tree.hpp"
#include "transform/undecimated.hpp"

namespace ondelet::transform {
namespace {

struct FrameNode {
  /// A split sees the samples as planes of this size, and filters them along `step`.
  Index rows = 0;
  Index cols = 0;
  Direction step;
  std::vector<FrameNode> children;
  /// Of a leaf, with the norm that it would have if it were decimated.
  Band band;
  Index offset = 0;
};

class Frame : public TypedBasis<Frame> {
 public:
  Frame(Filtering filtering, Index items, const Shape& shape, FrameNode root)
      : TypedBasis(items), filtering_(std::move(filtering)), samples_(items * product(shape)), root_(std::move(root)) {
    add_leaves(root_, shape, 0);
  }

  template <class T>
  void forward(const T* samples, T* coefficients, const TaskContext& context) const {
    if (root_.children.empty()) std::copy_n(samples, samples_, coefficients);
    forward_from(root_, samples, coefficients, context);
  }

  template <class T>
  void backward(const T* coefficients, T* samples, const TaskContext& context) const {
    if (root_.children.empty()) std::copy_n(coefficients, samples_, samples);
    backward_to(root_, coefficients, samples, context);
  }

 private:
  void add_leaves(FrameNode& node, const Shape& shape, int depth) {
    for (FrameNode& child : node.children) add_leaves(child, shape, depth + 1);
    if (!node.children.empty()) return;
    // Each synthesis step averages two decimated ones.
    node.band.norm = std::ldexp(node.band.norm, -depth);
    node.offset = add_band(node.band, shape);
  }

  /// The high half goes first, so that the long chain of low halves keeps only one buffer alive at each depth.
  template <class T>
  void forward_from(const FrameNode& node, const T* samples, T* coefficients, const TaskContext& context) const {
    if (node.children.empty()) return;
    Pair<Buffer<T>> buffers{Buffer<T>(0), Buffer<T>(0)};
    Pair<T*> halves{};
    for (const int half : {0, 1}) {
      const FrameNode& child = node.children[half];
      if (!child.children.empty()) buffers[half] = Buffer<T>(samples_);
      halves[half] = child.children.empty() ? coefficients + child.offset : buffers[half].data();
    }
    const Index size = node.rows * node.cols;
    for_items(samples_ / size, context.part(0, kOwnShare), [&](Index item, const TaskContext& inner) {
      const auto plane = [&](auto* data) { return packed_plane(data + item * size, node.rows, node.cols); };
      split_undecimated<T>(filtering_, node.step, plane(samples), {plane(halves[0]), plane(halves[1])}, inner);
    });
    forward_from<T>(node.children[1], halves[1], coefficients, context.silent());
    buffers[1] = Buffer<T>(0);
    forward_from<T>(node.children[0], halves[0], coefficients, context.part(kOwnShare, 1));
  }

  template <class T>
  void backward_to(const FrameNode& node, const T* coefficients, T* samples, const TaskContext& context) const {
    if (node.children.empty()) return;
    Pair<Buffer<T>> buffers{Buffer<T>(0), Buffer<T>(0)};
    Pair<const T*> halves{};
    for (const int half : {0, 1}) {
      const FrameNode& child = node.children[half];
      if (!child.children.empty()) buffers[half] = Buffer<T>(samples_);
      backward_to(child, coefficients, buffers[half].data(),
                  half == 0 ? context.part(0, 1 - kOwnShare) : context.silent());
      halves[half] = child.children.empty() ? coefficients + child.offset : buffers[half].data();
    }
    const Index size = node.rows * node.cols;
    for_items(samples_ / size, context.part(1 - kOwnShare, 1), [&](Index item, const TaskContext& inner) {
      const auto plane = [&](auto* data) { return packed_plane(data + item * size, node.rows, node.cols); };
      merge_undecimated<T>(filtering_, node.step, {plane(halves[0]), plane(halves[1])}, plane(samples), inner);
    });
  }

  static constexpr double kOwnShare = 0.2;

  Filtering filtering_;
  Index samples_;
  FrameNode root_;
};

/// One level from `axis` on. Leaves take the bands from `first` on, and the first of all goes on to the next level.
FrameNode separable_node(const Filtering& filtering, Index items, const std::vector<TreeBand>& bands,
                         const Shape& shape, int levels, std::size_t axis, std::size_t first) {
  if (axis == shape.size()) {
    Band band = bands[first].band;
    if (first == 0 && band.level < levels) {
      // Only the norms are wanted, and no side may shrink to the 1 that would stop them.
      const TreeBand low{Shape(shape.size(), 2), band, bands[first].norms};
      return separable_node(filtering, items, low.children(filtering), shape, levels, 0, 0);
    }
    band.name = band.level > 0 ? child_name(first, shape.size()) : "";
    return {0, 0, {}, {}, band};
  }
  const Index spacing = Index{1} << (bands[first].band.level - 1);
  const Index inner = product({shape.begin() + static_cast<Index>(axis) + 1, shape.end()});
  FrameNode node = inner > 1 ? FrameNode{shape[axis], inner, {0, spacing}, {}, {}}
                             : FrameNode{items * product(shape) / shape[axis], shape[axis], {spacing, 0}, {}, {}};
  for (const std::size_t half : {0, 1}) {
    node.children.push_back(
        separable_node(filtering, items, bands, shape, levels, axis + 1, first + (half << (shape.size() - 1 - axis))));
  }
  return node;
}

FrameNode lattice_node(const SchemeNode& scheme, Index rows, Index cols) {
  FrameNode node{rows, cols, scheme.generators.along, {}, scheme.band};
  for (const SchemeNode& child : scheme.children) node.children.push_back(lattice_node(child, rows, cols));
  return node;
}

}  // namespace

std::shared_ptr<Basis> separable_frame(const Filtering& filtering, Index items, const Shape& shape, int levels) {
  const std::vector<TreeBand> root{TreeBand::root(filtering.wavelet, shape)};
  return std::make_shared<Frame>(filtering, items, shape,
                                 separable_node(filtering, items, root, shape, levels, shape.size(), 0));
}

std::shared_ptr<Basis> lattice_frame(const SchemeOptions& options, int levels, Index items, Index rows, Index cols) {
  return std::make_shared<Frame>(Filtering(options.wavelet, Mode::circular), items, Shape{rows, cols},
                                 lattice_node(make_scheme(options, levels), rows, cols));
}

}  // namespace ondelet::transform
