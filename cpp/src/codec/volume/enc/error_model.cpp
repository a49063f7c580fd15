#include "codec/volume/enc/error_model.hpp"

#include <algorithm>

#include "base/portable_math.hpp"
#include "rd/search.hpp"

namespace ondelet::codec::volume {
namespace {

double usable(double step) { return std::clamp(step, RunEncoder::kFinestStep, RunEncoder::kCoarsestStep); }

/// Rounding to integers adds 1/12 to a large variance, and removes a small one. The fade between is fitted to a
/// Gaussian.
double after_rounding(double variance) {
  const double cube = variance * variance * variance;
  return variance > 1 ? variance + 1.0 / 12 : (variance + 1.0 / 12) * cube / (cube + 6e-4);
}

}  // namespace

ErrorModel::ErrorModel(const RunEncoder& run, double unit)
    : run_(run),
      unit_(std::clamp(run.scaling().in_plane(unit), 0x1p-100, 0x1p100)),
      shares_(run.header().along_stack.synthesis(run.job().format.images)),
      factors_(shares_.rows(), 1) {
  for (Index i = 0; i < shares_.rows(); ++i) {
    for (Index j = 0; j < shares_.cols(); ++j) shares_(i, j) *= shares_(i, j);
  }
}

std::vector<double> ErrorModel::errors(const RunEncoder::Steps& steps) const {
  const container::StreamFormat& format = run_.job().format;
  std::vector<double> errors(format.images);
  for (Index j = 0; j < format.images; ++j) {
    const double error = std::max(0.0, run_.sample().squared_error(j, usable(steps[j])));
    for (Index i = 0; i < format.images; ++i) errors[i] += shares_(i, j) * error;
  }
  for (Index i = 0; i < format.images; ++i) {
    // What is filled in under a mask is smooth, and takes little of the error.
    const Index samples = run_.counted_samples(i);
    errors[i] = samples > 0 ? errors[i] / static_cast<double>(samples) : 0;
    if (!is_float(format.type)) {
      const double one = run_.scaling().in_plane(1);
      errors[i] = after_rounding(errors[i] / (one * one)) * one * one;
    }
    errors[i] *= factors_[i] / (unit_ * unit_);
  }
  return errors;
}

double ErrorModel::bits(const RunEncoder::Steps& steps) const {
  double sum = 0;
  for (Index j = 0; j < shares_.cols(); ++j) sum += run_.sample().bits(j, usable(steps[j]));
  return sum;
}

void ErrorModel::learn(const RunEncoder::Steps& steps, const std::vector<SquaredError>& measured) {
  const std::vector<double> foreseen = errors(steps);
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    if (foreseen[i] > 0) factors_[i] = std::clamp(factors_[i] * measured[i].mean() / foreseen[i], 0x1p-8, 0x1p8);
  }
}

// With a Lagrange multiplier m_i on each image's error, coefficient j is best coded at the step (sum of m_i
// share_ij)^-½. Each round raises the multipliers of the images that are too poor and lowers the rest; a last search on
// their common scale makes the poorest just good enough. Planes that share a sheet share its step.
RunEncoder::Steps ErrorModel::steps_for(double most) const {
  constexpr int kRounds = 10;
  const Index count = shares_.rows();
  RunEncoder::Steps steps(count, usable(2 * unit_));
  std::vector<double> multipliers(count, 1 / (steps[0] * steps[0]));
  const auto sheet_of = [&](Index j) { return j * run_.job().format.channels / run_.header().planes_in_sheet; };
  for (int round = 0; round < kRounds && sheet_of(count - 1) > 0; ++round) {
    const std::vector<double> now = errors(steps);
    for (Index i = 0; i < count; ++i) multipliers[i] *= std::clamp(now[i] / most, 0.5, 2.0);
    for (Index first = 0, end = 0; first < count; first = end) {
      double sum = 0;
      for (; end < count && sheet_of(end) == sheet_of(first); ++end) {
        for (Index i = 0; i < count; ++i) sum += multipliers[i] * shares_(i, end);
      }
      std::fill(steps.begin() + first, steps.begin() + end, std::sqrt(static_cast<double>(end - first) / sum));
    }
  }
  const auto scaled = [&](double scale) {
    RunEncoder::Steps result = steps;
    for (double& step : result) step = usable(step * scale);
    return result;
  };
  const rd::Search search{rd::Bound::size_at_most, most, 0.002 * most, 0x1p-30, 0x1p30, 1, 2};
  const auto poorest = [&](double fineness) {
    const std::vector<double> now = errors(scaled(1 / fineness));
    return *std::max_element(now.begin(), now.end());
  };
  return scaled(1 / rd::search(search, poorest).parameter);
}

}  // namespace ondelet::codec::volume
