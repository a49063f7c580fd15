#pragma once

// Integer lattices, and the pixels of an image that lie in one coset (Velisavljević 2005, section 3.4).

#include <vector>

#include "ondelet/transforms.hpp"

namespace ondelet {

inline Direction operator+(Direction a, Direction b) { return {a.x + b.x, a.y + b.y}; }
inline Direction operator-(Direction a, Direction b) { return {a.x - b.x, a.y - b.y}; }
inline Direction operator*(Index times, Direction a) { return {times * a.x, times * a.y}; }

}  // namespace ondelet

namespace ondelet::transform {

/// A pixel, as the step from the top left one.
using Point = Direction;

inline Index cross(Direction a, Direction b) { return a.x * b.y - a.y * b.x; }

/// The generator matrix of a lattice: its transform direction and its alignment direction.
struct Generators {
  Direction along;
  Direction across;

  /// Of the points that remain after subsampling.
  Generators subsampled() const { return {2 * along, across}; }
  Generators swapped() const { return {across, along}; }
};

/// A lattice in Hermite normal form, spanned by (spacing, 0) and (shift, row_spacing). Its points lie evenly spaced in
/// evenly spaced rows, whatever its directions, so that work on it runs along the rows of memory.
struct Lattice {
  Index spacing = 1;
  Index shift = 0;
  Index row_spacing = 1;

  Lattice() = default;
  explicit Lattice(const Generators& generators);

  /// How many cosets it has.
  Index determinant() const { return spacing * row_spacing; }
  /// The one point of `point`'s coset that has 0 <= x < spacing and 0 <= y < row_spacing.
  Point reduced(Point point) const;
  Direction shortest_multiple(Direction direction) const;
};

/// The pixels of one coset, stored row after row without gaps. Rows differ in length by at most one.
class Grid {
 public:
  Grid(const Lattice& lattice, Point origin, Index image_rows, Index image_cols);

  const Lattice& lattice() const { return lattice_; }
  /// A point of the coset, which need not be in the image.
  Point origin() const { return origin_; }
  Index size() const { return starts_.back(); }
  Index rows() const { return static_cast<Index>(lefts_.size()); }
  Index image_cols() const { return image_cols_; }

  Index start(Index row) const { return starts_[row]; }
  Index count(Index row) const { return starts_[row + 1] - starts_[row]; }
  Point point(Index row, Index i) const {
    return {lefts_[row] + i * lattice_.spacing, top_ + row * lattice_.row_spacing};
  }

  bool in_image(Point point) const {
    return point.x >= 0 && point.x < image_cols_ && point.y >= 0 && point.y < image_rows_;
  }
  /// Where a point of the grid is stored.
  Index index_of(Point point) const;
  /// The grid's point that is nearest to any point. The grid must not be empty.
  Point nearest(Point point) const;

  /// Another coset of a sublattice, in the same image.
  Grid coset(const Lattice& lattice, Point origin) const { return {lattice, origin, image_rows_, image_cols_}; }
  /// The cosets of a sublattice that have pixels here, each with its first pixel as its origin.
  std::vector<Grid> cosets(const Lattice& sublattice) const;

  /// Calls `visit(point, index)` in the order of storage.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (Index row = 0; row < rows(); ++row) {
      for (Index i = 0; i < count(row); ++i) visit(point(row, i), start(row) + i);
    }
  }

 private:
  Lattice lattice_;
  Point origin_;
  Index image_rows_;
  Index image_cols_;
  Index top_;
  std::vector<Index> lefts_;
  std::vector<Index> starts_{0};
};

}  // namespace ondelet::transform
