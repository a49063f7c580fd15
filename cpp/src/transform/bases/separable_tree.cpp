#include "transform/bases/separable_tree.hpp"

#include <algorithm>
#include <utility>

#include "base/buffer.hpp"
#include "transform/separable.hpp"

namespace ondelet::transform {
namespace {

Shape child_shape(const Filtering& filtering, const Shape& shape, std::size_t index) {
  Shape result;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    result.push_back(filtering.band_sizes(shape[axis])[index >> (shape.size() - 1 - axis) & 1]);
  }
  return result;
}

/// The part of some children that belongs to one item.
template <class T>
std::vector<T*> of_item(const Filtering& filtering, const Shape& shape, std::vector<T*> children, Index item) {
  for (std::size_t i = 0; i < children.size(); ++i) children[i] += item * product(child_shape(filtering, shape, i));
  return children;
}

template <class T>
Quad<PlaneView<T>> as_planes(const Filtering& filtering, const Shape& shape, const std::vector<T*>& children) {
  const Pair<Index> rows = filtering.band_sizes(shape[0]);
  const Pair<Index> cols = filtering.band_sizes(shape[1]);
  Quad<PlaneView<T>> planes;
  for (const Orientation band : {kLL, kHL, kLH, kHH})
    planes[band] = packed_plane(children[band], rows[band / 2], cols[band % 2]);
  return planes;
}

/// The children that are low-pass (0) or high-pass (1) along the first axis.
template <class T>
std::vector<T*> half_of(const std::vector<T*>& children, int half) {
  const auto count = static_cast<Index>(children.size() / 2);
  return {children.begin() + half * count, children.begin() + (half + 1) * count};
}

/// An array's two bands along its first axis, whose slices are then the items of the other axes.
template <class T>
struct FirstAxis {
  Shape rest;
  Pair<Index> sizes;
  Buffer<T> buffer;
  Pair<PlaneView<T>> halves;

  FirstAxis(const Filtering& filtering, const Shape& shape)
      : rest(shape.begin() + 1, shape.end()),
        sizes(filtering.band_sizes(shape[0])),
        buffer((sizes[0] + sizes[1]) * product(rest)),
        halves{packed_plane(buffer.data(), sizes[0], product(rest)),
               packed_plane(buffer.data() + sizes[0] * product(rest), sizes[1], product(rest))} {}
};

template <class T>
void merge_items(const Filtering& filtering, Index items, const Shape& shape, const std::vector<const T*>& children,
                 T* samples, const TaskContext& context) {
  if (shape.size() == 1) {
    const Pair<Index> sizes = filtering.band_sizes(shape[0]);
    merge_rows<T>(filtering, {packed_plane(children[0], items, sizes[0]), packed_plane(children[1], items, sizes[1])},
                  packed_plane(samples, items, shape[0]), context);
    return;
  }
  for_items(items, context, [&](Index item, const TaskContext& inner) {
    const std::vector<const T*> own = of_item(filtering, shape, children, item);
    const PlaneView<T> whole = packed_plane(samples + item * product(shape), shape[0], product(shape) / shape[0]);
    if (shape.size() == 2) return merge<T>(filtering, as_planes(filtering, shape, own), whole, inner);
    const FirstAxis<T> first(filtering, shape);
    for (const int half : {0, 1}) {
      merge_items(filtering, first.sizes[half], first.rest, half_of(own, half), first.halves[half].data,
                  inner.silent());
    }
    merge_columns<T>(filtering, {first.halves[0], first.halves[1]}, whole, inner);
  });
}

}  // namespace

template <class T>
void split_items(const Filtering& filtering, Index items, const Shape& shape, const T* samples,
                 const std::vector<T*>& children, const TaskContext& context) {
  if (shape.size() == 1) {
    const Pair<Index> sizes = filtering.band_sizes(shape[0]);
    split_rows<T>(filtering, packed_plane(samples, items, shape[0]),
                  {packed_plane(children[0], items, sizes[0]), packed_plane(children[1], items, sizes[1])}, context);
    return;
  }
  for_items(items, context, [&](Index item, const TaskContext& inner) {
    const std::vector<T*> own = of_item(filtering, shape, children, item);
    const PlaneView<const T> whole = packed_plane(samples + item * product(shape), shape[0], product(shape) / shape[0]);
    if (shape.size() == 2) return split<T>(filtering, whole, as_planes(filtering, shape, own), inner);
    const FirstAxis<T> first(filtering, shape);
    split_columns<T>(filtering, whole, first.halves, inner);
    for (const int half : {0, 1}) {
      split_items<T>(filtering, first.sizes[half], first.rest, first.halves[half].data, half_of(own, half),
                     inner.silent());
    }
  });
}

std::string child_name(std::size_t index, std::size_t axes) {
  std::string name;
  for (std::size_t bit = 0; bit < axes; ++bit) name += index >> bit & 1 ? 'H' : 'L';
  return name;
}

TreeBand TreeBand::root(const Wavelet& wavelet, const Shape& shape, bool integer) {
  return {shape, {"", 0, 1, true}, std::vector(shape.size(), AxisNorm(wavelet, integer))};
}

std::vector<TreeBand> TreeBand::children(const Filtering& filtering) const {
  const std::size_t axes = shape.size();
  std::vector<Pair<AxisNorm>> halves;
  halves.reserve(axes);
  for (std::size_t axis = 0; axis < axes; ++axis) {
    halves.push_back({filtering.skips(shape[axis]) ? norms[axis] : norms[axis].child(0), norms[axis].child(1)});
  }
  std::vector<TreeBand> result(std::size_t{1} << axes);
  for (std::size_t index = 0; index < result.size(); ++index) {
    TreeBand& child = result[index];
    child.shape = child_shape(filtering, shape, index);
    child.band = {band.name + (band.level > 0 ? "/" : "") + child_name(index, axes), band.level + 1, 1,
                  band.low && index == 0};
    for (std::size_t axis = 0; axis < axes; ++axis) {
      child.norms.push_back(halves[axis][index >> (axes - 1 - axis) & 1]);
      child.band.norm *= child.norms.back().value();
    }
  }
  return result;
}

SeparableTree::SeparableTree(Filtering filtering, Index items, const TreeBand& root, Naming naming,
                             const std::function<bool(const TreeBand&)>& splits)
    : TypedBasis(items), filtering_(std::move(filtering)), root_(grow(root, naming, splits)) {}

std::shared_ptr<SeparableTree> SeparableTree::pyramid(const Filtering& filtering, Index items, const Shape& shape,
                                                      int levels, bool integer) {
  return std::make_shared<SeparableTree>(
      filtering, items, TreeBand::root(filtering.wavelet, shape, integer), kLastSplit,
      [&](const TreeBand& node) { return node.band.low && node.band.level < levels; });
}

SeparableTree::Node SeparableTree::grow(const TreeBand& band, Naming naming,
                                        const std::function<bool(const TreeBand&)>& splits) {
  Node node{band.shape, 0, {}};
  if (product(band.shape) > 0 && splits(band)) {
    for (const TreeBand& child : band.children(filtering_)) node.children.push_back(grow(child, naming, splits));
  } else {
    Band leaf = band.band;
    if (naming == kLastSplit) leaf.name.erase(0, leaf.name.rfind('/') + 1);
    node.offset = add_band(std::move(leaf), band.shape);
  }
  return node;
}

template <class T>
void SeparableTree::forward_from(const Node& node, const T* samples, T* coefficients,
                                 const TaskContext& context) const {
  std::vector<T*> children;
  children.reserve(node.children.size());
  std::vector<std::pair<const Node*, Buffer<T>>> inner;
  for (const Node& child : node.children) {
    if (!child.children.empty()) inner.emplace_back(&child, items() * product(child.shape));
    children.push_back(child.children.empty() ? coefficients + child.offset : inner.back().second.data());
  }
  split_items(filtering_, items(), node.shape, samples, children, context.part(0, 0.5));
  for_items(static_cast<Index>(inner.size()), context.part(0.5, 1), [&](Index i, const TaskContext& part) {
    forward_from<T>(*inner[i].first, inner[i].second.data(), coefficients, part);
  });
}

template <class T>
void SeparableTree::backward_to(const Node& node, const T* coefficients, T* samples, const TaskContext& context) const {
  std::vector<const T*> children;
  children.reserve(node.children.size());
  std::vector<std::pair<const Node*, Buffer<T>>> inner;
  for (const Node& child : node.children) {
    if (!child.children.empty()) inner.emplace_back(&child, items() * product(child.shape));
    children.push_back(child.children.empty() ? coefficients + child.offset : inner.back().second.data());
  }
  for_items(static_cast<Index>(inner.size()), context.part(0, 0.5), [&](Index i, const TaskContext& part) {
    backward_to<T>(*inner[i].first, coefficients, inner[i].second.data(), part);
  });
  merge_items(filtering_, items(), node.shape, children, samples, context.part(0.5, 1));
}

template <class T>
void SeparableTree::forward(const T* samples, T* coefficients, const TaskContext& context) const {
  if (root_.children.empty()) {
    std::copy_n(samples, size(), coefficients);
  } else {
    forward_from(root_, samples, coefficients, context);
  }
}

template <class T>
void SeparableTree::backward(const T* coefficients, T* samples, const TaskContext& context) const {
  if (root_.children.empty()) {
    std::copy_n(coefficients, size(), samples);
  } else {
    backward_to(root_, coefficients, samples, context);
  }
}

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type
#define ONDELET_INSTANTIATE(T)                                                                       \
  template void split_items(const Filtering&, Index, const Shape&, const T*, const std::vector<T*>&, \
                            const TaskContext&);                                                     \
  template void SeparableTree::forward(const T*, T*, const TaskContext&) const;                      \
  template void SeparableTree::backward(const T*, T*, const TaskContext&) const;
// NOLINTEND(bugprone-macro-parentheses)
ONDELET_INSTANTIATE(float)
ONDELET_INSTANTIATE(double)
ONDELET_INSTANTIATE(std::int32_t)
ONDELET_INSTANTIATE(std::int64_t)
#undef ONDELET_INSTANTIATE

}  // namespace ondelet::transform
