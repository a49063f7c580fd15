#pragma once

// Small dense matrices in plain arithmetic, whose bits are the same on every CPU.

#include <vector>

#include "ondelet/plane.hpp"

namespace ondelet {

class Matrix {
 public:
  Matrix() = default;
  /// Zeros.
  Matrix(Index rows, Index cols) : rows_(rows), cols_(cols), entries_(rows * cols) {}

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  double& operator()(Index row, Index col) { return entries_[row * cols_ + col]; }
  const double& operator()(Index row, Index col) const { return entries_[row * cols_ + col]; }

  /// An empty matrix takes the shape of the other.
  Matrix& operator+=(const Matrix& other);
  Matrix& operator*=(double factor);
  Matrix block(const Rect& area) const;
  Matrix transposed() const;
  double trace() const;
  void add_to_diagonal(double value);

 private:
  Index rows_ = 0;
  Index cols_ = 0;
  std::vector<double> entries_;
};

Matrix operator*(const Matrix& left, const Matrix& right);

struct Solution {
  /// A⁻¹ B.
  Matrix x;
  /// Unless it is positive, A was not positive definite and `x` means nothing.
  double min_pivot;
};

/// Gaussian elimination of a symmetric A, which needs no exchange of rows if it is positive definite. Only its upper
/// triangle is read.
Solution solve(Matrix a, Matrix b);

}  // namespace ondelet
