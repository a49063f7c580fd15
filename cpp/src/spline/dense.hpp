#pragma once

#include <vector>

namespace ondelet::spline {

/// Solves a positive definite system in place. Row i of `matrix` need only be set up to its diagonal.
void solve_dense(std::vector<double>& matrix, std::vector<double>& values);

}  // namespace ondelet::spline
