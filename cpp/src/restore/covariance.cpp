#include "restore/covariance.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <limits>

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

// The solver could do all of this, but its blocked reflections, which suit large matrices, are slow to compile.
Eigensystem eigensystem(const Matrix& matrix) {
  const Index size = matrix.rows();
  const Eigen::Map<const Eigen::MatrixXd> entries(&matrix(0, 0), size, size);
  const double scale = std::max(entries.cwiseAbs().maxCoeff(), std::numeric_limits<double>::min());
  const Eigen::Tridiagonalization<Eigen::MatrixXd> reduced(entries / scale);
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(reduced.diagonal(), reduced.subDiagonal());
  Eigensystem result{std::vector<double>(size), Matrix(size, size)};
  const Eigen::VectorXd factors = reduced.householderCoefficients();
  for (Index j = 0; j < size; ++j) {
    result.values[j] = scale * solver.eigenvalues()(j);
    for (Index i = 0; i < size; ++i) result.vectors(i, j) = solver.eigenvectors()(i, j);
    for (Index k = size - 2; k >= 0; --k) {
      const auto normal = [&](Index i) { return i == k + 1 ? 1 : reduced.packedMatrix()(i, k); };
      double along = 0;
      for (Index i = k + 1; i < size; ++i) along += normal(i) * result.vectors(i, j);
      for (Index i = k + 1; i < size; ++i) result.vectors(i, j) -= factors(k) * along * normal(i);
    }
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
