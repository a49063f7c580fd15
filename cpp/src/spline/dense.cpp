#include "spline/dense.hpp"

#include <Eigen/Cholesky>

#include "spline/surface.hpp"

namespace ondelet::spline {

void solve_dense(std::vector<double>& matrix, std::vector<double>& values) {
  const auto size = static_cast<Eigen::Index>(values.size());
  if (size == 0) return;
  Eigen::Map<Eigen::MatrixXd> entries(matrix.data(), size, size);
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>, Eigen::Upper> factor(entries);
  if (factor.info() != Eigen::Success)
    throw Unsolvable("the thin-plate spline's matrix is singular to working precision");
  Eigen::Map<Eigen::VectorXd> solution(values.data(), size);
  factor.solveInPlace(solution);
}

}  // namespace ondelet::spline
