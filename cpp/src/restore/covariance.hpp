#pragma once

// Covariance matrices and their eigensystems, so that only one file of restoration compiles Eigen.

#include <vector>

#include "base/matrix.hpp"

namespace ondelet::restore {

/// The dot product of each pair of rows.
Matrix row_products(PlaneView<const float> rows);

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
