#include "methods/wavelet/directionlet/lattice_trees.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ondelet::methods {
namespace {

using transform::LatticeTransform;
using transform::Point;

LatticeTransform plan_of(const Settings& settings, const LatticeChoice& lattice, Index rows, Index cols) {
  transform::SchemeOptions options{settings.wavelet};
  options.directions = {kDirections[lattice.along], kDirections[lattice.across]};
  options.steps = {lattice.anisotropic ? 2 : 1, 1};
  return {options, std::min(settings.levels, transform::levels_within(options, std::max(rows, cols))), rows, cols};
}

/// Calls `visit(u, v, index)` for each point, which is u steps along and v across from the grid's origin.
template <class Visit>
void for_coordinates(const transform::Grid& grid, const transform::Generators& generators, Visit visit) {
  const Index determinant = transform::cross(generators.along, generators.across);
  const auto coordinates = [&](Direction step) {
    return Point{transform::cross(step, generators.across) / determinant,
                 transform::cross(generators.along, step) / determinant};
  };
  const Point next_in_row = coordinates({grid.lattice().spacing, 0});
  for (Index row = 0; row < grid.rows(); ++row) {
    Point at = coordinates(grid.point(row, 0) - grid.origin());
    for (Index i = 0; i < grid.count(row); ++i, at = at + next_in_row) visit(at.x, at.y, grid.start(row) + i);
  }
}

Rect bounds_of(const transform::Grid& grid, const transform::Generators& generators) {
  Rect box;
  for_coordinates(grid, generators, [&](Index u, Index v, Index index) {
    if (index == 0) box = {v, u, 1, 1};
    const Index top = std::min(box.top, v);
    const Index left = std::min(box.left, u);
    box = {top, left, std::max(box.bottom(), v + 1) - top, std::max(box.right(), u + 1) - left};
  });
  return box;
}

BandKind kind_of(const Band& band) {
  BandKind kind{};
  kind.octave = band.low ? 3 : std::min(band.level - 1, 3);
  if (band.low) return kind;
  const bool high_along = band.name.find('H') < band.name.size() - 1;
  kind.orientation = static_cast<int>(high_along) + (band.name.back() == 'H' ? 2 : 0);
  // An anisotropic level halves the high band of its first step as well.
  kind.packet = band.name.size() == 3 && band.name[0] == 'H' ? 1 + static_cast<int>(band.name[1] == 'H') : 0;
  return kind;
}

}  // namespace

const std::vector<LatticeChoice>& lattices() {
  static const std::vector<LatticeChoice> kLattices = [] {
    std::vector<LatticeChoice> all;
    for (const bool anisotropic : {false, true}) {
      for (int i = 0; i < 4; ++i) {
        for (int j = 0; j < 4; ++j) {
          if (anisotropic ? i != j : i < j) all.push_back({i, j, anisotropic});
        }
      }
      for (int i = 4; i < 8; ++i) all.push_back({i, i % 2, anisotropic});
    }
    return all;
  }();
  return kLattices;
}

LatticeTrees::LatticeTrees(const Settings& settings, const LatticeChoice& lattice, Index rows, Index cols)
    : transform_(plan_of(settings, lattice, rows, cols)), size_(rows * cols), places_(size_) {
  lay_out();
  grow_forest();
}

/// Each coset of each band gets a box of its own.
void LatticeTrees::lay_out() {
  std::vector<Rect> bounds;
  for (const LatticeTransform::Leaf& leaf : transform_.leaves()) {
    for (const transform::Grid& grid : leaf.grids) bounds.push_back(bounds_of(grid, leaf.generators));
  }
  std::vector<Rect> boxes = bounds;
  layout_ = pack_boxes(boxes);
  std::size_t i = 0;
  for (const LatticeTransform::Leaf& leaf : transform_.leaves()) {
    Index offset = leaf.offset;
    for (const transform::Grid& grid : leaf.grids) {
      const Index origin = layout_.place(0, boxes[i].top - bounds[i].top, boxes[i].left - bounds[i].left);
      for_coordinates(grid, leaf.generators, [&](Index u, Index v, Index index) {
        places_[offset + index] = origin + v * layout_.stride() + u;
      });
      offset += grid.size();
      ++i;
    }
  }
}

void LatticeTrees::grow_forest() {
  std::vector<BandKind> kinds(size_);
  for (const LatticeTransform::Leaf& leaf : transform_.leaves()) {
    std::fill_n(kinds.begin() + leaf.offset, leaf.size, kind_of(leaf.band));
  }
  forest_ = forest_of_parents(transform_.parents(), places_, kinds);
}

SegmentCoefficients LatticeTrees::analyze(PlaneView<const float> segment) const {
  double sum = 0;
  for (Index y = 0; y < segment.rows; ++y) sum += std::accumulate(segment.row(y), segment.row(y) + segment.cols, 0.0F);
  const auto mean = static_cast<float>(sum / static_cast<double>(size_));
  std::vector<float> centred(size_);
  for (Index y = 0; y < segment.rows; ++y) {
    for (Index x = 0; x < segment.cols; ++x) centred[y * segment.cols + x] = segment(y, x) - mean;
  }
  std::vector<float> stored(size_);
  transform_.analyze<float>({centred.data(), segment.rows, segment.cols, segment.cols}, stored.data());

  SegmentCoefficients coefficients{mean * std::sqrt(static_cast<float>(size_)), std::vector<float>(layout_.size())};
  for (const LatticeTransform::Leaf& leaf : transform_.leaves()) {
    const auto norm = static_cast<float>(leaf.band.norm);
    for (Index i = leaf.offset; i < leaf.offset + leaf.size; ++i) coefficients.values[places_[i]] = stored[i] * norm;
  }
  return coefficients;
}

void LatticeTrees::synthesize(const SegmentCoefficients& coefficients, PlaneView<float> segment) const {
  std::vector<float> stored(size_);
  for (const LatticeTransform::Leaf& leaf : transform_.leaves()) {
    const auto per_norm = static_cast<float>(1 / leaf.band.norm);
    for (Index i = leaf.offset; i < leaf.offset + leaf.size; ++i)
      stored[i] = coefficients.values[places_[i]] * per_norm;
  }
  transform_.synthesize(stored.data(), segment);
  const float mean = coefficients.level / std::sqrt(static_cast<float>(size_));
  for (Index y = 0; y < segment.rows; ++y) {
    for (Index x = 0; x < segment.cols; ++x) segment(y, x) += mean;
  }
}

}  // namespace ondelet::methods
