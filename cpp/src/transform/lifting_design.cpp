#include "ondelet/lifting_design.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "base/check.hpp"
#include "lifting/steps.hpp"

namespace ondelet {
namespace {

using transform::kSqrt2;

constexpr Index kMaxLags = 1 << 20;

/// A coefficient as weights on the samples of the signal: the paper's basis vector w.
using Functional = std::map<Index, double>;

Functional plus(Functional sum, double weight, const Functional& term) {
  for (const auto& [position, value] : term) sum[position] += weight * value;
  return sum;
}

/// The even (0) or odd (1) coefficient n after some lifting steps.
class Lifted {
 public:
  explicit Lifted(const Lifting& lifting) {
    for (const LiftingStep& step : lifting.steps) {
      const int parity = transform::target_parity(step);
      for (int k = 0; k < transform::tap_count(step); ++k) {
        first_[parity] = plus(first_[parity], step.taps[k], at(1 - parity, step.offset + k));
      }
    }
  }

  Functional at(int parity, Index n) const {
    Functional shifted;
    for (const auto& [position, value] : first_[parity]) shifted[position + 2 * n] = value;
    return shifted;
  }

 private:
  std::array<Functional, 2> first_{Functional{{0, 1}}, Functional{{1, 1}}};
};

/// An error that is `fixed` plus a weighted sum of `free`, the weights being the unknown taps.
struct Residual {
  Functional fixed;
  std::vector<Functional> free;
};

Residual plus(Residual sum, double weight, const Residual& term) {
  sum.fixed = plus(sum.fixed, weight, term.fixed);
  for (std::size_t k = 0; k < term.free.size(); ++k) sum.free[k] = plus(sum.free[k], weight, term.free[k]);
  return sum;
}

/// Coefficient n once `step` has changed it.
Residual stepped(const Lifted& lifted, const LiftingStep& step, Index n) {
  const int parity = transform::target_parity(step);
  Residual result{lifted.at(parity, n), {}};
  for (int k = 0; k < transform::tap_count(step); ++k)
    result.free.push_back(lifted.at(1 - parity, n + step.offset + k));
  return result;
}

double covariance(const std::vector<double>& autocorrelation, const Functional& a, const Functional& b) {
  const Index longest = std::max(a.rbegin()->first - b.begin()->first, b.rbegin()->first - a.begin()->first);
  require(longest < static_cast<Index>(autocorrelation.size()), "autocorrelation: has ", autocorrelation.size(),
          " lags, but this design needs at least ", longest + 1);
  double sum = 0;
  for (const auto& [i, u] : a) {
    for (const auto& [j, v] : b) sum += u * v * autocorrelation[std::abs(i - j)];
  }
  return sum;
}

/// The taps of least expected squared error. Equations 32, 36, 40 and 46 are all these normal equations.
std::vector<double> least_squares(const std::vector<double>& autocorrelation, const std::vector<Residual>& errors) {
  const auto taps = static_cast<Index>(errors.front().free.size());
  Eigen::MatrixXd system = Eigen::MatrixXd::Zero(taps, taps + 1);
  for (const Residual& error : errors) {
    for (Index i = 0; i < taps; ++i) {
      for (Index j = 0; j < taps; ++j) system(i, j) += covariance(autocorrelation, error.free[i], error.free[j]);
      system(i, taps) -= covariance(autocorrelation, error.free[i], error.fixed);
    }
  }
  // Gauss-Jordan by whole rows has no sums whose order could vary. The matrix is positive definite, so needs no pivots.
  const double least_pivot = 1e-13 * autocorrelation[0];
  for (Index i = 0; i < taps; ++i) {
    const double pivot = system(i, i);
    require(pivot > least_pivot, "autocorrelation: is not positive definite, so no step is the best");
    system.row(i) /= pivot;
    for (Index j = 0; j < taps; ++j) {
      const double factor = system(j, i);
      if (j != i) system.row(j) -= factor * system.row(i);
    }
  }
  return {system.col(taps).begin(), system.col(taps).end()};
}

void check(const std::vector<double>& autocorrelation) {
  require(!autocorrelation.empty() && autocorrelation[0] > 0 && std::isfinite(autocorrelation[0]),
          "autocorrelation: must start with a positive value");
  for (const double value : autocorrelation) {
    require(std::abs(value) <= autocorrelation[0], "autocorrelation: holds ", value,
            ", but no lag may be larger than lag 0");
  }
}

Lifting lifting_of(const std::optional<Wavelet>& base, std::vector<LiftingStep> otherwise) {
  if (!base) return {std::move(otherwise), kSqrt2, -1 / kSqrt2};
  require(base->lifting() && !base->varying_update(), "base='", base->name(), "': must have fixed lifting steps");
  return *base->lifting();
}

/// A step with as many taps on each side of the sample that it changes.
LiftingStep centred_step(LiftingStep::Kind kind, int taps) {
  require(taps >= 2 && taps % 2 == 0 && taps <= transform::kMaxStepTaps, "taps=", taps, ": must be even, from 2 to ",
          transform::kMaxStepTaps);
  return {kind, (kind == LiftingStep::Kind::predict ? 1 : 0) - taps / 2, std::vector<double>(taps)};
}

Wavelet with_step(Lifting lifting, LiftingStep step, std::vector<double> taps) {
  // Rounding must not cost a symmetric step its symmetry.
  for (std::size_t k = 0; k < taps.size() / 2; ++k) {
    double& opposite = taps[taps.size() - 1 - k];
    if (std::abs(taps[k] - opposite) < 1e-9) taps[k] = opposite = (taps[k] + opposite) / 2;
  }
  step.taps = std::move(taps);
  lifting.steps.push_back(std::move(step));
  return Wavelet::from_lifting(std::move(lifting));
}

void check_lags(Index lags) { require(lags >= 1 && lags <= kMaxLags, "lags=", lags, ": must be from 1 to ", kMaxLags); }

/// Half the mean squared difference of samples `lag` apart along rows and columns, as a sum and a count.
void add_differences(PlaneView<const double> image, Index lag, double& sum, double& count) {
  for (Index y = 0; y < image.rows; ++y) {
    const double* row = image.row(y);
    for (Index x = lag; x < image.cols; ++x) sum += (row[x] - row[x - lag]) * (row[x] - row[x - lag]);
    if (y < lag) continue;
    const double* above = image.row(y - lag);
    for (Index x = 0; x < image.cols; ++x) sum += (row[x] - above[x]) * (row[x] - above[x]);
  }
  count += 2.0 * static_cast<double>(image.rows * std::max<Index>(image.cols - lag, 0) +
                                     image.cols * std::max<Index>(image.rows - lag, 0));
}

double squared_deviation(PlaneView<const double> image) {
  double mean = 0;
  double sum = 0;
  for (Index y = 0; y < image.rows; ++y) {
    for (Index x = 0; x < image.cols; ++x) mean += image(y, x) - image(0, 0);
  }
  mean = image(0, 0) + mean / static_cast<double>(image.size());
  for (Index y = 0; y < image.rows; ++y) {
    for (Index x = 0; x < image.cols; ++x) sum += (image(y, x) - mean) * (image(y, x) - mean);
  }
  return sum;
}

}  // namespace

std::vector<double> ar_autocorrelation(const std::vector<double>& coefficients, Index lags) {
  check_lags(lags);
  require(coefficients.size() == 1 || coefficients.size() == 2, "coefficients: there are ", coefficients.size(),
          ", but there must be 1 or 2");
  const double first = coefficients[0];
  const double second = coefficients.size() == 2 ? coefficients[1] : 0;
  require(second > -1 && std::abs(first) < 1 - second, "coefficients=(", first, ", ", second,
          "): the process must be stationary, with a2 > -1 and |a1| < 1 - a2");
  std::vector<double> result{1, first / (1 - second)};
  result.resize(lags);
  for (Index k = 2; k < lags; ++k) result[k] = first * result[k - 1] + second * result[k - 2];
  return result;
}

// The designs hang on how far each lag falls short of lag 0. Sums of products would bury that under the effect of the
// borders, so it is measured directly, from differences.
std::vector<double> image_autocorrelation(const std::vector<PlaneView<const double>>& images, Index lags) {
  check_lags(lags);
  double deviation = 0;
  double samples = 0;
  for (const PlaneView<const double>& image : images) {
    if (image.empty()) continue;
    deviation += squared_deviation(image);
    samples += static_cast<double>(image.size());
  }
  require(samples > 0, "images: must hold at least one sample");
  require(std::isfinite(deviation), "images: must be finite");
  std::vector<double> result(lags);
  result[0] = 1;
  for (Index lag = 1; lag < lags && deviation > 0; ++lag) {
    double sum = 0;
    double count = 0;
    for (const PlaneView<const double>& image : images) add_differences(image, lag, sum, count);
    if (count == 0) break;
    result[lag] = std::max(-1.0, 1 - sum / count / (deviation / samples));
  }
  return result;
}

std::vector<double> fit_ar(const std::vector<double>& autocorrelation, int order) {
  check(autocorrelation);
  require(order == 1 || order == 2, "order=", order, ": must be 1 or 2");
  require(static_cast<Index>(autocorrelation.size()) > order, "autocorrelation: has ", autocorrelation.size(),
          " lags, but order ", order, " needs ", order + 1);
  // The reflection coefficients of Levinson's recursion; inside (-1, 1) the model is stationary.
  constexpr double kMax = 1 - 1e-6;
  const double first = std::clamp(autocorrelation[1] / autocorrelation[0], -kMax, kMax);
  if (order == 1) return {first};
  const double second =
      std::clamp((autocorrelation[2] / autocorrelation[0] - first * first) / (1 - first * first), -kMax, kMax);
  return {first * (1 - second), second};
}

Wavelet design_predict(const std::vector<double>& autocorrelation, int taps, const std::optional<Wavelet>& base) {
  check(autocorrelation);
  const Lifting lifting = lifting_of(base, {});
  const LiftingStep step = centred_step(LiftingStep::Kind::predict, taps);
  return with_step(lifting, step, least_squares(autocorrelation, {stepped(Lifted(lifting), step, 0)}));
}

Wavelet design_update(const std::vector<double>& autocorrelation, UpdateDesign design, int taps,
                      const std::optional<Wavelet>& base) {
  check(autocorrelation);
  const Lifting lifting = lifting_of(base, {transform::predict_pair(-0.5)});
  const Lifted lifted(lifting);
  const LiftingStep step = centred_step(LiftingStep::Kind::update, taps);
  std::vector<Residual> errors;
  if (design == UpdateDesign::third) {
    const auto predict = std::find_if(lifting.steps.begin(), lifting.steps.end(), transform::target_parity);
    require(predict != lifting.steps.end(), "base: the third design needs a prediction step");
    errors.push_back(stepped(lifted, step, 0));
    for (int k = 0; k < transform::tap_count(*predict); ++k) {
      errors[0] = plus(errors[0], predict->taps[k], stepped(lifted, step, transform::tap_distance(*predict, k)));
    }
  } else {
    for (const Index neighbour : {-1, 1}) {
      const Residual other =
          design == UpdateDesign::first ? Residual{lifted.at(0, neighbour), {}} : stepped(lifted, step, neighbour);
      errors.push_back(plus(stepped(lifted, step, 0), -1, other));
    }
  }
  return with_step(lifting, step, least_squares(autocorrelation, errors));
}

}  // namespace ondelet
