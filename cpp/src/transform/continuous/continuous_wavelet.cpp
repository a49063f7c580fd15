#include <algorithm>
#include <cmath>
#include <functional>
#include <locale>
#include <sstream>
#include <string>
#include <utility>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "base/portable_math.hpp"
#include "ondelet/cwt.hpp"
#include "transform/dct/fft.hpp"

namespace ondelet {
namespace {

using Sample = std::complex<double>;

constexpr int kMaxDerivative = 8;

struct Family {
  std::function<Sample(double)> psi;
  /// The support is taken to run from -bound to bound.
  double bound;
  bool complex;
};

/// The derivative of f = exp(-x² - iωx), by Hermite's recursion f⁽ⁿ⁺¹⁾ = -(2x + iω) f⁽ⁿ⁾ - 2n f⁽ⁿ⁻¹⁾.
Sample gaussian_derivative(int order, double omega, double x) {
  Sample before = 0;
  Sample value = std::polar(std::exp(-x * x), -omega * x);
  for (int n = 0; n < order; ++n) before = std::exchange(value, -Sample(2 * x, omega) * value - 2.0 * n * before);
  return value;
}

/// With an energy of 1. The trapezoidal rule is exact to rounding for so smooth a function.
Family gaussian_family(int order, bool complex) {
  constexpr int kSteps = 8;
  constexpr int kReach = 8 * kSteps;
  const double omega = complex ? 1 : 0;
  double energy = 0;
  for (int i = -kReach; i <= kReach; ++i) energy += std::norm(gaussian_derivative(order, omega, 1.0 * i / kSteps));
  // Real wavelets of even order are positive in the middle.
  const double gain = (!complex && order % 4 >= 2 ? -1 : 1) / std::sqrt(energy / kSteps);
  return {[=](double x) { return gain * gaussian_derivative(order, omega, x); }, 5, complex};
}

/// The frequency B-spline wavelet. That of order 1 is Shannon's.
Family spline_family(double order, double bandwidth, double frequency) {
  const auto psi = [=](double x) {
    const double angle = kPi * bandwidth * x / order;
    const double sinc = angle == 0 ? 1 : std::sin(angle) / angle;
    return std::sqrt(bandwidth) * std::pow(sinc, order) * std::polar(1.0, 2 * kPi * frequency * x);
  };
  return {psi, 20, true};
}

/// The positive numbers that dashes separate, or none if anything else is there.
std::vector<double> parameters_in(std::string_view written) {
  std::istringstream stream{std::string(written)};
  stream.imbue(std::locale::classic());
  std::vector<double> numbers;
  for (double number = 0; stream >> number && number > 0;) {
    numbers.push_back(number);
    if (stream.eof()) return numbers;
    if (stream.get() != '-') break;
  }
  return {};
}

Family family_of(std::string_view name) {
  if (name == "morl") return {[](double x) { return std::cos(5 * x) * std::exp(-x * x / 2); }, 8, false};
  if (name == "mexh") {
    const double gain = 2 / std::sqrt(3 * std::sqrt(kPi));
    return {[=](double x) { return gain * (1 - x * x) * std::exp(-x * x / 2); }, 8, false};
  }
  const std::string_view stem = name.substr(0, 4);
  const std::vector<double> p = parameters_in(name.substr(stem.size()));
  const bool has_order = !p.empty() && p[0] == std::floor(p[0]);
  if ((stem == "gaus" || stem == "cgau") && p.size() == 1 && has_order && p[0] <= kMaxDerivative) {
    return gaussian_family(static_cast<int>(p[0]), stem == "cgau");
  }
  if (stem == "cmor" && p.size() == 2) {
    const auto psi = [=](double x) {
      return std::polar(std::exp(-x * x / p[0]) / std::sqrt(kPi * p[0]), 2 * kPi * p[1] * x);
    };
    return {psi, 8, true};
  }
  if (stem == "shan" && p.size() == 2) return spline_family(1, p[0], p[1]);
  require(stem == "fbsp" && p.size() == 3 && has_order, "wavelet='", name,
          "': must be 'morl', 'mexh', 'gaus1' to 'gaus8', 'cgau1' to 'cgau8', or have positive parameters as "
          "'cmor1.5-1.0', 'shan1.5-1.0' and 'fbsp2-1.5-1.0' have");
  return spline_family(p[0], p[1], p[2]);
}

ContinuousWavelet sampled_family(const Family& family, int precision) {
  require(precision >= 4 && precision <= 20, "precision=", precision, ": must be from 4 to 20");
  const Index count = Index{1} << precision;
  const double step = 2 * family.bound / static_cast<double>(count - 1);
  std::vector<double> real;
  std::vector<double> imaginary;
  for (Index i = 0; i < count; ++i) {
    const Sample value = family.psi(static_cast<double>(i) * step - family.bound);
    real.push_back(value.real());
    if (family.complex) imaginary.push_back(value.imag());
  }
  return ContinuousWavelet::from_samples(real, imaginary, -family.bound, family.bound);
}

/// How many cycles the largest term of a Fourier series has, the constant aside.
Index strongest_harmonic(std::vector<Sample> samples) {
  const auto count = static_cast<Index>(samples.size());
  transform::Fft(count).forward(samples);
  const auto weaker = [](Sample a, Sample b) { return std::norm(a) < std::norm(b); };
  const Index harmonic = std::max_element(samples.begin() + 1, samples.end(), weaker) - samples.begin();
  return std::min(harmonic, count - harmonic);
}

}  // namespace

struct ContinuousWavelet::Definition {
  /// Of the wavelet's conjugate, up to each sample.
  std::vector<Sample> integral;
  double support;
  double step;
  double center_frequency;
  bool complex;

  /// Where sample i of the stretched wavelet lies among those of `integral`.
  double place(Index i, double scale) const { return static_cast<double>(i) / (scale * step); }

  Index stretched_length(double scale) const {
    constexpr double kMaxLength = 1e15;
    require(scale > 0 && scale * support < kMaxLength, "scales: holds ", scale,
            ", but all must be positive, and less than ", kMaxLength / support);
    auto count = static_cast<Index>(std::ceil(scale * support + 1));
    while (count > 1 && !(place(count - 1, scale) < static_cast<double>(integral.size()))) --count;
    require(count >= 2, "scales: holds ", scale, ", at which the wavelet is shorter than a sample");
    return count;
  }
};

ContinuousWavelet::ContinuousWavelet(std::shared_ptr<const Definition> definition)
    : definition_(std::move(definition)) {}

ContinuousWavelet::ContinuousWavelet(std::string_view name, int precision)
    : ContinuousWavelet(sampled_family(family_of(name), precision)) {}

ContinuousWavelet ContinuousWavelet::from_samples(const std::vector<double>& real, const std::vector<double>& imaginary,
                                                  double first, double last) {
  require(real.size() >= 2 && (imaginary.empty() || imaginary.size() == real.size()),
          "wavelet: must have at least two real samples, and as many imaginary ones or none");
  const double support = last - first;
  // Rounded as the difference of the first two positions is, since `filter` takes floors that hang on its last bit.
  const double step = (first + support / static_cast<double>(real.size() - 1)) - first;
  require(std::isfinite(step) && step > 0, "wavelet: its support, from ", first, " to ", last, ", must have a length");
  std::vector<Sample> samples;
  std::vector<Sample> integral;
  Sample sum = 0;
  for (std::size_t i = 0; i < real.size(); ++i) {
    sum += samples.emplace_back(real[i], imaginary.empty() ? 0 : imaginary[i]);
    integral.push_back(std::conj(sum) * step);
  }
  require(std::isfinite(std::norm(sum)), "wavelet: its samples must be finite");
  const double frequency = static_cast<double>(strongest_harmonic(std::move(samples))) / support;
  return ContinuousWavelet(std::make_shared<const Definition>(
      Definition{std::move(integral), support, step, frequency, !imaginary.empty()}));
}

bool ContinuousWavelet::is_complex() const { return definition_->complex; }
double ContinuousWavelet::center_frequency() const { return definition_->center_frequency; }

Index ContinuousWavelet::reach(double scale) const { return halved(definition_->stretched_length(scale)); }

// The signal is constant between samples, so a weight is the integral of the stretched wavelet over one of them:
// √s (Ψ(i) - Ψ(i - 1)) for i from 0 to `count`, where Ψ(i) is the integral up to i / s, and zero outside the support.
std::vector<Sample> ContinuousWavelet::filter(double scale, Index max_reach) const {
  require(max_reach >= 0, "max_reach=", max_reach, ": must not be negative");
  const Definition& wavelet = *definition_;
  const Index count = wavelet.stretched_length(scale);
  const auto integral = [&](Index i) {
    return i < 0 || i >= count ? Sample() : wavelet.integral[static_cast<std::size_t>(wavelet.place(i, scale))];
  };

  const Index middle = halved(count);
  const Index reach = std::min(middle, max_reach);
  const double gain = std::sqrt(scale);
  std::vector<Sample> weights(2 * reach + 1);
  Sample after = integral(middle + reach);
  for (Index lag = -reach; lag <= reach; ++lag) {
    const Sample before = integral(middle - lag - 1);
    weights[lag + reach] = gain * (std::exchange(after, before) - before);
  }
  return weights;
}

}  // namespace ondelet
