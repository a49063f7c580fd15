#include "restore/covariance.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "restore/simd/sums.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::restore {

Matrix row_products(PlaneView<const float> rows) {
  const auto dot = kernels::active<kernels::SumKernels>().dot;
  Matrix products(rows.rows, rows.rows);
  for (Index i = 0; i < rows.rows; ++i) {
    for (Index j = 0; j <= i; ++j) products(i, j) = products(j, i) = dot(rows.row(i), rows.row(j), rows.cols);
  }
  return products;
}

Eigensystem eigensystem(const Matrix& matrix) {
  const Index size = matrix.rows();
  const Eigen::MatrixXd symmetric = Eigen::Map<const Eigen::MatrixXd>(&matrix(0, 0), size, size);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(symmetric);
  Eigensystem result{std::vector<double>(size), Matrix(size, size)};
  for (Index j = 0; j < size; ++j) {
    result.values[j] = solver.eigenvalues()(j);
    for (Index i = 0; i < size; ++i) result.vectors(i, j) = solver.eigenvectors()(i, j);
  }
  return result;
}

Eigensystem eigensystem(const Matrix& a, const Matrix& b) {
  auto [variances, whitening] = eigensystem(b);
  for (Index i = 0; i < b.rows(); ++i) {
    for (Index j = 0; j < b.rows(); ++j) whitening(i, j) /= std::sqrt(variances[j]);
  }
  Eigensystem result = eigensystem(whitening.transposed() * a * whitening);
  result.vectors = whitening * result.vectors;
  return result;
}

}  // namespace ondelet::restore
