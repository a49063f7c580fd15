#include "transform/lattice/lattice_transform.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "base/buffer.hpp"
#include "base/integers.hpp"
#include "transform/planes.hpp"
#include "transform/separable.hpp"

namespace ondelet::transform {
namespace {

Index total_size(const std::vector<Grid>& grids) {
  Index size = 0;
  for (const Grid& grid : grids) size += grid.size();
  return size;
}

/// The point of a grid's lattice around which `point` lies, with ties going to the earlier one.
Point enclosing(const Grid& grid, const Generators& generators, Point point) {
  const Direction from = point - grid.origin();
  const Index determinant = cross(generators.along, generators.across);
  const auto rounded = [&](Index scaled) {
    const Index size = std::abs(determinant);
    return floor_div(2 * (determinant < 0 ? -scaled : scaled) + size - 1, 2 * size);
  };
  return grid.origin() + rounded(cross(from, generators.across)) * generators.along +
         rounded(cross(generators.along, from)) * generators.across;
}

}  // namespace

LatticeTransform::LatticeTransform(const SchemeOptions& options, int levels, Index rows, Index cols)
    : rows_(rows), cols_(cols) {
  check(options.wavelet, false);
  root_ = plan(make_scheme(options, levels), options.wavelet, {Grid({}, {}, rows, cols)}, 0);
}

LatticeTransform::Node LatticeTransform::plan(const SchemeNode& scheme, const Wavelet& wavelet, std::vector<Grid> grids,
                                              Index offset) {
  Node node;
  node.offset = offset;
  node.size = total_size(grids);
  if (scheme.children.empty()) {
    leaves_.push_back({scheme.band, offset, node.size, scheme.generators, std::move(grids)});
    return node;
  }
  const Lattice lattice(scheme.generators);
  Index start = 0;
  for (Grid& grid : grids) {
    const auto stored = std::make_shared<const Grid>(std::move(grid));
    // A sparser lattice than the band's own is filtered in each of its cosets (section 4.2).
    for (Grid& coset :
         lattice.determinant() > stored->lattice().determinant() ? stored->cosets(lattice) : std::vector{*stored}) {
      node.splits.emplace_back(start, GridSplit(wavelet, stored, std::move(coset), scheme.generators));
    }
    start += stored->size();
  }
  for (const int half : {0, 1}) {
    std::vector<Grid> halves;
    halves.reserve(node.splits.size());
    for (const auto& [first, split] : node.splits) halves.push_back(split.half(half));
    node.children.push_back(plan(scheme.children[half], wavelet, std::move(halves), offset));
    offset += node.children.back().size;
  }
  return node;
}

/// Bands on their way move to and fro between two buffers, each within its own range, and end in the second.
template <class T>
class LatticeTransform::Pass {
 public:
  Pass(T* spare, T* last, Index size, TaskContext context)
      : buffers_{last, spare}, size_(size), context_(std::move(context)) {}

  /// Takes a node's samples to its leaves, which end in `last`. They come from outside, or from the buffer of `side`.
  void analyze(const Node& node, const T* samples) const {
    if (node.children.empty()) {
      if (samples != place(node, 0)) std::copy_n(samples, node.size, place(node, 0));
      return;
    }
    const int to = 1 - side(node);
    const Pair<T*> halves{place(node.children[0], to), place(node.children[1], to)};
    for_splits(node, [&](const GridSplit& split, Index whole, Pair<Index> at) {
      split.analyze<T>(samples + whole, {halves[0] + at[0], halves[1] + at[1]}, context_.silent());
    });
    for (const int half : {0, 1}) {
      const Node& child = node.children[half];
      if (side(child) != to) std::copy_n(halves[half], child.size, place(child, side(child)));
      analyze(child, place(child, side(child)));
      report(child);
    }
  }

  /// The reverse, from leaves that are only read. The node's samples go to `samples`.
  void synthesize(const Node& node, const T* coefficients, T* samples) const {
    if (node.children.empty()) {
      std::copy_n(coefficients + node.offset, node.size, samples);
      return;
    }
    T* below = place(node, samples == place(node, 0));
    Pair<const T*> halves{};
    for (const int half : {0, 1}) {
      const Node& child = node.children[half];
      T* own = below + (child.offset - node.offset);
      if (!child.children.empty()) synthesize(child, coefficients, own);
      halves[half] = child.children.empty() ? coefficients + child.offset : own;
    }
    for_splits(node, [&](const GridSplit& split, Index whole, Pair<Index> at) {
      split.synthesize<T>({halves[0] + at[0], halves[1] + at[1]}, samples + whole, context_.silent());
    });
    report(node);
  }

 private:
  // Counting back along the high halves spares them, and so most of the samples, any copy.
  static int side(const Node& node) { return node.children.empty() ? 0 : 1 - side(node.children[1]); }

  void report(const Node& done) const {
    context_.report(static_cast<double>(done.offset + done.size) / static_cast<double>(size_));
  }

  T* place(const Node& node, int which) const { return buffers_[which] + node.offset; }

  template <class Visit>
  static void for_splits(const Node& node, const Visit& visit) {
    Pair<Index> halves{};
    for (const auto& [start, split] : node.splits) {
      if (split.whole().size() > 0) visit(split, start, halves);
      for (const int half : {0, 1}) halves[half] += split.half(half).size();
    }
  }

  Pair<T*> buffers_;
  Index size_;
  TaskContext context_;
};

template <class T>
void LatticeTransform::analyze(PlaneView<const T> image, T* coefficients, const TaskContext& context) const {
  Buffer<T> packed(image.stride == cols_ ? 0 : image.size());
  if (image.stride != cols_) copy_plane<T>(image, {packed.data(), rows_, cols_, cols_});
  Buffer<T> spare(image.size());
  Pass<T>(spare.data(), coefficients, image.size(), context)
      .analyze(root_, image.stride == cols_ ? image.data : packed.data());
}

template <class T>
void LatticeTransform::synthesize(const T* coefficients, PlaneView<T> image, const TaskContext& context) const {
  Buffer<T> packed(image.stride == cols_ ? 0 : image.size());
  T* samples = image.stride == cols_ ? image.data : packed.data();
  Buffer<T> spare(image.size());
  Pass<T>(spare.data(), samples, image.size(), context).synthesize(root_, coefficients, samples);
  if (image.stride != cols_) copy_plane<T>({samples, rows_, cols_, cols_}, image);
}

std::vector<Index> LatticeTransform::parents() const {
  std::vector<Index> result(rows_ * cols_, -1);
  for (auto leaf = leaves_.begin() + 1; leaf != leaves_.end(); ++leaf) {
    const auto coarser = std::find_if(leaves_.begin() + 1, leaf, [&](const Leaf& other) {
      return other.band.level == leaf->band.level + 1 && other.band.name == leaf->band.name;
    });
    Index offset = leaf->offset;
    for (std::size_t coset = 0; coset < leaf->grids.size(); ++coset) {
      const Leaf& above = coarser != leaf && coarser->grids[coset].size() > 0 ? *coarser : leaves_[0];
      const Grid& grid = above.grids[coset];
      Index first = above.offset;
      for (std::size_t earlier = 0; earlier < coset; ++earlier) first += above.grids[earlier].size();
      leaf->grids[coset].for_each([&](Point point, Index index) {
        const Point parent = enclosing(grid, above.generators, point);
        result[offset + index] = first + grid.index_of(grid.in_image(parent) ? parent : grid.nearest(point));
      });
      offset += leaf->grids[coset].size();
    }
  }
  return result;
}

template void LatticeTransform::analyze(PlaneView<const float>, float*, const TaskContext&) const;
template void LatticeTransform::analyze(PlaneView<const double>, double*, const TaskContext&) const;
template void LatticeTransform::synthesize(const float*, PlaneView<float>, const TaskContext&) const;
template void LatticeTransform::synthesize(const double*, PlaneView<double>, const TaskContext&) const;

}  // namespace ondelet::transform
