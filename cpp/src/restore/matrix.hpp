#pragma once

// The little linear algebra that restoration needs, so that only one file compiles Eigen.

#include <vector>

#include "ondelet/plane.hpp"

namespace ondelet::restore {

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

/// The dot product of each pair of rows.
Matrix row_products(PlaneView<const float> rows);

/// A⁻¹ B, for a positive definite A. The bits are the same on every CPU.
Matrix solve(Matrix a, Matrix b);

struct Eigensystem {
  /// Rising.
  std::vector<double> values;
  /// One in each column.
  Matrix vectors;
};

/// Of a symmetric matrix.
Eigensystem eigensystem(const Matrix& matrix);
/// A v = λ B v with vᵀ B v = 1, for a positive definite B.
Eigensystem eigensystem(const Matrix& a, const Matrix& b);

}  // namespace ondelet::restore
