#include "transform/lattice/grid.hpp"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <numeric>
#include <set>
#include <utility>

#include "base/integers.hpp"

namespace ondelet::transform {

Lattice::Lattice(const Generators& generators) {
  // Euclid's algorithm on the vertical components leaves one generator horizontal.
  Direction a = generators.along;
  Direction b = generators.across;
  while (b.y != 0) a = std::exchange(b, a - (a.y / b.y) * b);
  spacing = std::abs(b.x);
  row_spacing = std::abs(a.y);
  shift = floor_mod(a.y < 0 ? -a.x : a.x, spacing);
}

Point Lattice::reduced(Point point) const {
  const Index rows = floor_div(point.y, row_spacing);
  return {floor_mod(point.x - rows * shift, spacing), point.y - rows * row_spacing};
}

Direction Lattice::shortest_multiple(Direction direction) const {
  const Direction on_a_row = (row_spacing / std::gcd(row_spacing, direction.y)) * direction;
  return (spacing / std::gcd(spacing, reduced(on_a_row).x)) * on_a_row;
}

Grid::Grid(const Lattice& lattice, Point origin, Index image_rows, Index image_cols)
    : lattice_(lattice), origin_(origin), image_rows_(image_rows), image_cols_(image_cols) {
  const Point first = lattice.reduced(origin);
  top_ = first.y;
  const Index whole = image_cols / lattice.spacing;
  const Index rest = image_cols % lattice.spacing;
  const Index rows = std::max<Index>(0, ceil_div(image_rows - top_, lattice.row_spacing));
  lefts_.resize(rows);
  starts_.resize(rows + 1);
  for (Index row = 0, left = first.x; row < rows; ++row) {
    lefts_[row] = left;
    starts_[row + 1] = starts_[row] + whole + (left < rest);
    left += lattice.shift;
    if (left >= lattice.spacing) left -= lattice.spacing;
  }
}

Index Grid::index_of(Point point) const {
  return starts_[(point.y - top_) / lattice_.row_spacing] + point.x / lattice_.spacing;
}

Point Grid::nearest(Point point) const {
  const Index middle = std::clamp<Index>(floor_div(point.y - top_, lattice_.row_spacing), 0, rows() - 1);
  Point best;
  double least = std::numeric_limits<double>::infinity();
  const auto squared = [](Index value) { return static_cast<double>(value) * static_cast<double>(value); };
  for (const Index way : {-1, 1}) {
    for (Index row = middle + (way > 0); row >= 0 && row < rows(); row += way) {
      const double rise = squared(this->point(row, 0).y - point.y);
      if (rise >= least) break;
      if (count(row) == 0) continue;
      const Index i = floor_div(point.x - lefts_[row] + lattice_.spacing / 2, lattice_.spacing);
      const Point candidate = this->point(row, std::clamp<Index>(i, 0, count(row) - 1));
      const double distance = rise + squared(candidate.x - point.x);
      if (distance < least) best = candidate;
      least = std::min(least, distance);
    }
  }
  return best;
}

std::vector<Grid> Grid::cosets(const Lattice& sublattice) const {
  const auto most = static_cast<std::size_t>(sublattice.determinant() / lattice_.determinant());
  const Index per_row = sublattice.spacing / lattice_.spacing;
  std::vector<Grid> found;
  std::set<std::pair<Index, Index>> seen;
  for (Index row = 0; row < rows() && found.size() < most; ++row) {
    for (Index i = 0; i < std::min(count(row), per_row); ++i) {
      const Point key = sublattice.reduced(point(row, i));
      if (seen.emplace(key.x, key.y).second) found.push_back(coset(sublattice, point(row, i)));
    }
  }
  return found;
}

}  // namespace ondelet::transform
