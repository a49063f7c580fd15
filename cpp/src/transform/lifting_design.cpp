#include "ondelet/lifting_design.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "base/check.hpp"
#include "base/matrix.hpp"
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
  Matrix products(taps, taps);
  Matrix targets(taps, 1);
  for (const Residual& error : errors) {
    for (Index i = 0; i < taps; ++i) {
      for (Index j = i; j < taps; ++j) products(i, j) += covariance(autocorrelation, error.free[i], error.free[j]);
      targets(i, 0) -= covariance(autocorrelation, error.free[i], error.fixed);
    }
  }
  const Solution solution = solve(std::move(products), std::move(targets));
  require(solution.min_pivot > 1e-13 * autocorrelation[0],
          "autocorrelation: is not positive definite, so no step is the best");
  return {&solution.x(0, 0), &solution.x(0, 0) + taps};
}

void check_autocorrelation(const std::vector<double>& autocorrelation) {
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

/// A sum of squares, and how many terms it has.
struct Squares {
  double sum = 0;
  Index count = 0;

  void add(double value) {
    sum += value * value;
    ++count;
  }
};

/// Of the differences of samples `lag` apart along rows and columns. `inside(y, x)` says which samples count.
template <class Inside>
void add_differences(PlaneView<const double> image, const Inside& inside, Index lag, Squares& squares) {
  for (Index y = 0; y < image.rows; ++y) {
    for (Index x = lag; x < image.cols; ++x) {
      if (inside(y, x) && inside(y, x - lag)) squares.add(image(y, x) - image(y, x - lag));
    }
    for (Index x = 0; x < image.cols && y >= lag; ++x) {
      if (inside(y, x) && inside(y - lag, x)) squares.add(image(y, x) - image(y - lag, x));
    }
  }
}

template <class Inside>
Squares deviations(PlaneView<const double> image, const Inside& inside) {
  const auto for_each_sample = [&](const auto& visit) {
    for (Index y = 0; y < image.rows; ++y) {
      for (Index x = 0; x < image.cols; ++x) {
        if (inside(y, x)) visit(image(y, x));
      }
    }
  };
  // Summed about the first sample, so that the mean of a constant is exact.
  double first = 0;
  double sum = 0;
  Index count = 0;
  for_each_sample([&](double sample) {
    if (count++ == 0) first = sample;
    sum += sample - first;
  });
  Squares squares;
  for_each_sample([&, mean = first + sum / static_cast<double>(std::max<Index>(count, 1))](double sample) {
    squares.add(sample - mean);
  });
  return squares;
}

/// The designs hang on how far each lag falls short of lag 0. Sums of products would bury that under the effect of the
/// borders, so it is measured directly, from differences. `region(i)` gives image i's `inside`.
template <class Region>
std::vector<double> measured_lags(const std::vector<PlaneView<const double>>& images, const Region& region,
                                  Index lags) {
  check_lags(lags);
  Squares spread;
  for (std::size_t i = 0; i < images.size(); ++i) {
    const Squares own = deviations(images[i], region(i));
    spread = {spread.sum + own.sum, spread.count + own.count};
  }
  require(std::isfinite(spread.sum), "images: must be finite");
  std::vector<double> result(lags);
  result[0] = 1;
  for (Index lag = 1; lag < lags && spread.sum > 0; ++lag) {
    Squares differences;
    for (std::size_t i = 0; i < images.size(); ++i) add_differences(images[i], region(i), lag, differences);
    if (differences.count == 0) break;
    const double variogram = differences.sum / static_cast<double>(2 * differences.count);
    result[lag] = std::max(-1.0, 1 - variogram / (spread.sum / static_cast<double>(spread.count)));
  }
  return result;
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

std::vector<double> image_autocorrelation(const std::vector<PlaneView<const double>>& images, Index lags) {
  require(std::any_of(images.begin(), images.end(), [](const auto& image) { return !image.empty(); }),
          "images: must hold at least one sample");
  return measured_lags(
      images, [](std::size_t /*image*/) { return [](Index /*y*/, Index /*x*/) { return true; }; }, lags);
}

std::vector<double> masked_autocorrelation(const std::vector<PlaneView<const double>>& images,
                                           const std::vector<PlaneView<const std::uint8_t>>& masks, Index lags) {
  const auto fits = [](const auto& image, const auto& mask) {
    return image.rows == mask.rows && image.cols == mask.cols;
  };
  require(std::equal(images.begin(), images.end(), masks.begin(), masks.end(), fits),
          "masks: there must be one of each image's size");
  return measured_lags(images, [&](std::size_t image) { return masks[image]; }, lags);
}

std::vector<double> fit_ar(const std::vector<double>& autocorrelation, int order) {
  check_autocorrelation(autocorrelation);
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
  check_autocorrelation(autocorrelation);
  const Lifting lifting = lifting_of(base, {});
  const LiftingStep step = centred_step(LiftingStep::Kind::predict, taps);
  return with_step(lifting, step, least_squares(autocorrelation, {stepped(Lifted(lifting), step, 0)}));
}

Wavelet design_update(const std::vector<double>& autocorrelation, UpdateDesign design, int taps,
                      const std::optional<Wavelet>& base) {
  check_autocorrelation(autocorrelation);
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
