#include "restore/upscale/global_class.hpp"

#include <cmath>

#include "base/check.hpp"
#include "restore/images.hpp"
#include "restore/upscale/scale.hpp"

namespace ondelet::restore {
namespace {

constexpr Index kInterpolatorRadius = 3;
// No two taps of a patch lie further apart than this, nor further from its corner.
constexpr Index kSpan = 24;
constexpr Index kMaxExamplePatches = 40000;
// The model's share beside examples, which may be too few or too regular to fix every filter.
constexpr double kModelShare = 1e-3;

/// P C Pᵀ, where P takes the constraints' mean from all but the steps; scaled to their mean variance.
Matrix about_mean(const Matrix& covariance, const std::vector<Variable>& variables, Index constraints) {
  Matrix centring(covariance.rows(), covariance.rows());
  centring.add_to_diagonal(1);
  for (Index v = 0; v < centring.rows(); ++v) {
    if (variables[v].kind == Variable::kStepAcross || variables[v].kind == Variable::kStepDown) continue;
    for (Index a = 0; a < constraints; ++a) centring(v, a) -= 1 / static_cast<double>(constraints);
  }
  Matrix centred = centring * covariance * centring.transposed();
  double variance = 0;
  for (Index a = 0; a < constraints; ++a) variance += centred(a, a) / static_cast<double>(constraints);
  return centred *= std::isnormal(variance) ? 1 / variance : 0;
}

}  // namespace

std::vector<Variable> constraints_of(Index side) {
  std::vector<Variable> variables(side * side);
  for (Index i = 0; i < side * side; ++i) variables[i] = {Variable::kConstraint, Offset{i / side, i % side} * 2};
  return variables;
}

GlobalClass::GlobalClass(SamplingModel model, const QuadraticOptions& options)
    : low_pass_(low_pass(model)), options_(options) {}

GlobalClass::Measure GlobalClass::measure_of(const Variable& variable) const {
  const auto [y, x] = variable.offset;
  if (variable.kind == Variable::kPixel) return {{{y, x}, 1}};
  if (variable.kind == Variable::kStepAcross) return {{{y, x}, -1}, {{y, x + 1}, 1}};
  if (variable.kind == Variable::kStepDown) return {{{y, x}, -1}, {{y + 1, x}, 1}};
  const auto& [first, taps] = low_pass_;
  const auto count = static_cast<Index>(taps.size());
  Measure measure;
  for (Index k = 0; k < count * count; ++k) {
    measure.push_back({{y + first + k / count, x + first + k % count}, taps[k / count] * taps[k % count]});
  }
  return measure;
}

Matrix GlobalClass::modelled(const std::vector<Measure>& measures) const {
  // Constants cancel about the mean, so a surface without a variance can stand beside the autoregression.
  Matrix by_lag(kSpan, kSpan);
  for (Index y = 0; y < kSpan; ++y) {
    for (Index x = 0; x < kSpan; ++x) {
      const double distance = std::sqrt(static_cast<double>(y * y + x * x));
      by_lag(y, x) = options_.correlation ? std::pow(*options_.correlation, distance) : -distance * std::sqrt(distance);
    }
  }
  const auto count = static_cast<Index>(measures.size());
  Matrix covariance(count, count);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j <= i; ++j) {
      double sum = 0;
      for (const Tap& a : measures[i]) {
        double inner = 0;
        for (const Tap& b : measures[j]) {
          inner +=
              b.weight * by_lag(std::abs(a.offset.down - b.offset.down), std::abs(a.offset.across - b.offset.across));
        }
        sum += a.weight * inner;
      }
      covariance(i, j) = covariance(j, i) = sum;
    }
  }
  return covariance;
}

Matrix GlobalClass::learnt(const std::vector<Measure>& measures) const {
  constexpr Index kBefore = 4;  // How far the 9/7 filter reaches above a patch's corner.
  const auto count = static_cast<Index>(measures.size());
  Matrix covariance(count, count);
  for (const ArrayView& example : options_.examples) {
    const Stack stack = input_stack("examples", example);
    const Axes& axes = stack.axes();
    require(std::min(axes.rows, axes.cols) >= kSpan, "examples has an image of ", axes.rows, "x", axes.cols,
            " pixels: must be at least ", kSpan, "x", kSpan);
    require_finite("examples", stack);
    const Index per_row = axes.cols - kSpan + 1;
    const Index places = (axes.rows - kSpan + 1) * per_row;
    const Index planes = axes.images * axes.channels;
    const Index step = (places * planes * static_cast<Index>(options_.examples.size()) / kMaxExamplePatches) | 1;
    std::vector<double> values(count);
    std::optional<Scale> scale;
    for (Index p = 0; p < planes; ++p) {
      if (p % axes.channels == 0) scale = Scale(stack.image(p / axes.channels));
      const Samples plane = scale->read(stack.image(p / axes.channels), p % axes.channels);
      for (Index place = 0; place < places; place += step) {
        const Index y = place / per_row + kBefore;
        const Index x = place % per_row + kBefore;
        for (Index i = 0; i < count; ++i) {
          values[i] = 0;
          for (const auto& [offset, weight] : measures[i]) {
            values[i] += weight * (plane(y + offset.down, x + offset.across) - plane(y, x));
          }
        }
        for (Index i = 0; i < count; ++i) {
          for (Index j = 0; j < count; ++j) covariance(i, j) += values[i] * values[j];
        }
      }
    }
  }
  return covariance;
}

Matrix GlobalClass::covariance(const std::vector<Variable>& variables, Index constraints) const {
  std::vector<Measure> measures;
  measures.reserve(variables.size());
  for (const Variable& variable : variables) measures.push_back(measure_of(variable));
  Matrix covariance = about_mean(modelled(measures), variables, constraints);
  if (!options_.examples.empty()) {
    covariance *= kModelShare;
    covariance += about_mean(learnt(measures), variables, constraints);
    covariance = about_mean(covariance, variables, constraints);
  }
  const auto has_mean = [&](Index v) { return v < constraints || variables[v].kind == Variable::kPixel; };
  for (Index i = 0; i < covariance.rows(); ++i) {
    for (Index j = 0; j < covariance.cols(); ++j) covariance(i, j) += has_mean(i) && has_mean(j);
  }
  return covariance;
}

Interpolator GlobalClass::interpolator() const {
  constexpr Index kSide = 2 * kInterpolatorRadius + 1;
  constexpr Index kKnown = kSide * kSide;
  std::vector<Variable> variables = constraints_of(kSide);
  for (Index i = 0; i < 4; ++i) variables.push_back({Variable::kPixel, {kSide - 1 + i / 2, kSide - 1 + i % 2}});
  const Matrix all = covariance(variables, kKnown);
  const Matrix filters = solve(all.block({0, 0, kKnown, kKnown}), all.block({0, kKnown, kKnown, 4})).x;
  Interpolator interpolator;
  for (Index i = 0; i < 4; ++i) {
    interpolator[i].radius = kInterpolatorRadius;
    for (Index k = 0; k < kKnown; ++k) interpolator[i].weights.push_back(filters(k, i));
  }
  return interpolator;
}

}  // namespace ondelet::restore
