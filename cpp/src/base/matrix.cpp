#include "base/matrix.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace ondelet {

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

Solution solve(Matrix a, Matrix b) {
  const Index size = a.rows();
  double min_pivot = std::numeric_limits<double>::infinity();
  for (Index k = 0; k < size; ++k) {
    min_pivot = std::min(min_pivot, a(k, k));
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
  return {std::move(b), min_pivot};
}

}  // namespace ondelet
