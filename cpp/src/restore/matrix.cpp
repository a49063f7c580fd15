#include "restore/matrix.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "restore/simd/sums.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::restore {

Matrix& Matrix::operator+=(const Matrix& other) {
  if (entries_.empty()) return *this = other;
  for (std::size_t i = 0; i < entries_.size(); ++i) entries_[i] += other.entries_[i];
  return *this;
}

Matrix& Matrix::operator*=(double factor) {
  for (double& entry : entries_) entry *= factor;
  return *this;
}

Matrix Matrix::block(const Rect& area) const {
  Matrix result(area.rows, area.cols);
  for (Index i = 0; i < area.rows; ++i) std::copy_n(&(*this)(area.top + i, area.left), area.cols, &result(i, 0));
  return result;
}

Matrix Matrix::transposed() const {
  Matrix result(cols_, rows_);
  for (Index i = 0; i < rows_; ++i) {
    for (Index j = 0; j < cols_; ++j) result(j, i) = (*this)(i, j);
  }
  return result;
}

double Matrix::trace() const {
  double sum = 0;
  for (Index i = 0; i < rows_; ++i) sum += (*this)(i, i);
  return sum;
}

void Matrix::add_to_diagonal(double value) {
  for (Index i = 0; i < rows_; ++i) (*this)(i, i) += value;
}

Matrix operator*(const Matrix& left, const Matrix& right) {
  Matrix product(left.rows(), right.cols());
  for (Index i = 0; i < left.rows(); ++i) {
    for (Index k = 0; k < left.cols(); ++k) {
      for (Index j = 0; j < right.cols(); ++j) product(i, j) += left(i, k) * right(k, j);
    }
  }
  return product;
}

Matrix row_products(PlaneView<const float> rows) {
  const auto dot = kernels::active<kernels::SumKernels>().dot;
  Matrix products(rows.rows, rows.rows);
  for (Index i = 0; i < rows.rows; ++i) {
    for (Index j = 0; j <= i; ++j) products(i, j) = products(j, i) = dot(rows.row(i), rows.row(j), rows.cols);
  }
  return products;
}

Matrix solve(Matrix a, Matrix b) {
  const Index size = a.rows();
  for (Index k = 0; k < size; ++k) {
    for (Index i = k + 1; i < size; ++i) {
      const double factor = a(k, i) / a(k, k);
      for (Index j = i; j < size; ++j) a(i, j) -= factor * a(k, j);
      for (Index j = 0; j < b.cols(); ++j) b(i, j) -= factor * b(k, j);
    }
  }
  for (Index k = size - 1; k >= 0; --k) {
    for (Index j = 0; j < b.cols(); ++j) {
      for (Index i = k + 1; i < size; ++i) b(k, j) -= a(k, i) * b(i, j);
      b(k, j) /= a(k, k);
    }
  }
  return b;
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
