// The discrete Hilbert transform of n samples is their circular convolution with a kernel that is known in closed form.
// So no Fourier transform of length n is needed, and a prime length costs no more than any other.

#include "emd/simd/hilbert.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/assert.hpp"
#include "base/check.hpp"
#include "base/integers.hpp"
#include "base/portable_math.hpp"
#include "base/scratch.hpp"
#include "base/task_context.hpp"
#include "emd/input.hpp"
#include "simd/dispatch.hpp"
#include "spline/lane_fft.hpp"

namespace ondelet {
namespace {

using kernels::ComplexLanes;
using kernels::kSequences;

const kernels::HilbertKernels& hilbert_steps() { return kernels::active<kernels::HilbertKernels>(); }

/// The inverse DFT of -i sign(frequency): for even n, (2 / n) cot(pi k / n) at odd k and else zero; for odd n,
/// cot(pi k / 2n) / n at odd k and -tan(pi k / 2n) / n at even k. Both have h(n - k) = -h(k).
void write_hilbert_kernel(Index length, double* kernel) {
  // Tangents are sums of two angles, so that few are computed.
  constexpr Index kFine = 32;
  const bool even = length % 2 == 0;
  const double step = kPi / static_cast<double>(even ? length : 2 * length);
  const double gain = (even ? 2 : 1) / static_cast<double>(length);
  std::array<double, kFine> fine{};
  for (Index k = 0; k < kFine && 2 * k < length; ++k) fine[k] = std::tan(step * static_cast<double>(k));
  double coarse = 0;
  kernel[0] = kernel[length / 2] = 0;
  for (Index k = 1; 2 * k < length; ++k) {
    if (k % kFine == 0) coarse = std::tan(step * static_cast<double>(k));
    const double rise = coarse + fine[k % kFine];
    const double run = 1 - coarse * fine[k % kFine];
    kernel[k] = k % 2 == 1 ? gain * run / rise : even ? 0 : -gain * rise / run;
    kernel[length - k] = -kernel[k];
  }
}

// Two real sequences of at most m samples, taken as polynomials in t, are multiplied modulo t^m - i. The real part of
// the result is then the first half of their convolution, and the imaginary part the second (Crandall and Fagin 1994).
// With m = 8 p, the modulus is the product of t^p - w_l^p for the eight roots w_l = exp(i pi (1 + 4 l) / 2m), and each
// factor gets a lane:
//   1. the remainder by it has the coefficients y(j) = the sum over s of x(j + s p) w_l^(s p);
//   2. putting w_l t for t, which multiplies y(j) by w_l^j, turns the factor into t^p - 1;
//   3. products modulo that are circular convolutions, which Fourier transforms of length p make.
class HilbertTransform {
 public:
  explicit HilbertTransform(Index length)
      : length_(length),
        period_(spline::LaneFft::smooth_length(std::max<Index>(ceil_div(length, kSequences), 2))),
        fft_(period_),
        coarse_(ceil_div(period_, kRun)),
        spectrum_(scratch_.take<ComplexLanes>(period_)) {
    const ComplexLanes first = powers(1);
    const ComplexLanes one = powers(0);
    fine_[0] = one;
    for (Index j = 1; j < std::min(kRun, period_); ++j) {
      hilbert_steps().multiply(first, &one, false, 1, &(fine_[j] = fine_[j - 1]));
    }
    for (std::size_t run = 0; run < coarse_.size(); ++run) coarse_[run] = powers(static_cast<Index>(run) * kRun);
    for (int s = 0; s < kSequences; ++s) {
      splitting_[s] = powers(s * period_);
      for (int l = 0; l < kSequences; ++l) {
        merging_[l].re[s] = splitting_[s].re[l];
        merging_[l].im[s] = -splitting_[s].im[l];
      }
    }
    Scratch scratch;
    auto* kernel = scratch.take<double>(length);
    write_hilbert_kernel(length, kernel);
    forward(kernel, spectrum_);
  }

  void apply(const double* signal, double* transformed) const {
    Scratch scratch;
    auto* data = scratch.take<ComplexLanes>(period_);
    forward(signal, data);
    const Index half = kSequences * period_;
    ComplexLanes scale{};
    std::fill_n(scale.re, kSequences, 1 / static_cast<double>(half));
    hilbert_steps().multiply(scale, spectrum_, false, period_, data);
    fft_.inverse(data);
    std::fill_n(transformed, length_, 0);
    for (Index first = 0; first < period_; first += kRun) {
      const Index count = std::min(kRun, period_ - first);
      hilbert_steps().multiply(coarse_[first / kRun], fine_.data(), true, count, data + first);
      hilbert_steps().merge(merging_.data(), count, data + first);
      // Term k of the convolution is wrapped to k mod n. There are none from 2n on.
      const auto add = [&](Index start, const auto& term) {
        for (const Index k : {start, start - length_}) {
          for (Index j = std::max<Index>(-k, 0); j < std::min(count, length_ - k); ++j) transformed[k + j] += term(j);
        }
      };
      for (int s = 0; s < kSequences; ++s) {
        add(first + s * period_, [&](Index j) { return data[first + j].re[s]; });
        add(first + s * period_ + half, [&](Index j) { return data[first + j].im[s]; });
      }
    }
  }

 private:
  /// Powers of the roots are products of two tables: one for multiples of this, and one for what is left.
  static constexpr Index kRun = 64;

  /// w_l^exponent in lane l.
  ComplexLanes powers(Index exponent) const {
    const double angle = kPi * static_cast<double>(exponent) / static_cast<double>(2 * period_ * kSequences);
    const double cosine = std::cos(4 * angle);
    const double sine = std::sin(4 * angle);
    ComplexLanes lanes{{std::cos(angle)}, {std::sin(angle)}};
    for (int l = 1; l < kSequences; ++l) {
      lanes.re[l] = lanes.re[l - 1] * cosine - lanes.im[l - 1] * sine;
      lanes.im[l] = lanes.re[l - 1] * sine + lanes.im[l - 1] * cosine;
    }
    return lanes;
  }

  void forward(const double* samples, ComplexLanes* data) const {
    for (Index first = 0; first < period_; first += kRun) {
      ONDELET_ASSERT(first < length_);
      const Index count = std::min(kRun, period_ - first);
      hilbert_steps().split(samples + first, length_ - first, period_, splitting_.data(), count, data + first);
      hilbert_steps().multiply(coarse_[first / kRun], fine_.data(), false, count, data + first);
    }
    fft_.forward(data);
  }

  std::array<ComplexLanes, kRun> fine_{};
  std::array<ComplexLanes, kSequences> splitting_{};
  std::array<ComplexLanes, kSequences> merging_{};
  Index length_;
  Index period_;
  spline::LaneFft fft_;
  std::vector<ComplexLanes> coarse_;
  Scratch scratch_;
  /// The kernel's.
  ComplexLanes* spectrum_;
};

/// A sample without amplitude keeps the phase of the one before.
void unwrap(const double* amplitude, Index length, double* phase) {
  Index turns = 0;
  double previous = 0;
  for (Index i = 0; i < length; ++i) {
    const double angle = amplitude[i] > 0 ? phase[i] : previous;
    turns += Index{angle - previous < -kPi} - Index{angle - previous > kPi};
    phase[i] = angle + 2 * kPi * static_cast<double>(turns);
    previous = angle;
  }
}

/// Central differences, and one-sided ones at the ends.
void differentiate(const double* values, Index length, double gain, double* slopes) {
  for (Index i = 1; i + 1 < length; ++i) slopes[i] = (values[i + 1] - values[i - 1]) * (gain / 2);
  slopes[0] = (values[std::min<Index>(1, length - 1)] - values[0]) * gain;
  slopes[length - 1] = (values[length - 1] - values[std::max<Index>(length - 2, 0)]) * gain;
}

}  // namespace

void hilbert_into(PlaneView<const double> signals, PlaneView<double> amplitude, PlaneView<double> phase,
                  PlaneView<double> frequency, double sample_rate, const Execution& execution) {
  constexpr Index kSamplesPerTask = 16384;
  require(sample_rate > 0 && std::isfinite(sample_rate), "sample_rate=", sample_rate, ": must be positive");
  modes::check_input("imfs", signals, Layout::signals);
  for (const PlaneView<double>& output : {amplitude, phase, frequency}) {
    require(output.rows == signals.rows && output.cols == signals.cols && (output.empty() || output.data != nullptr),
            "amplitude, phase and frequency must have the shape of the signals");
  }
  const TaskContext context(execution);
  if (signals.empty()) return;
  const Index length = signals.cols;
  const HilbertTransform transform(length);
  context.parallel_ranges(signals.rows, ceil_div(kSamplesPerTask, length), [&](Index begin, Index end) {
    for (Index row = begin; row < end; ++row) {
      transform.apply(signals.row(row), phase.row(row));
      hilbert_steps().to_polar(signals.row(row), phase.row(row), length, amplitude.row(row), phase.row(row));
      unwrap(amplitude.row(row), length, phase.row(row));
      differentiate(phase.row(row), length, sample_rate / (2 * kPi), frequency.row(row));
    }
  });
}

AnalyticSignals hilbert(PlaneView<const double> signals, double sample_rate, const Execution& execution) {
  const auto plane = [&] { return Plane<double>(std::max<Index>(signals.rows, 0), std::max<Index>(signals.cols, 0)); };
  AnalyticSignals result{plane(), plane(), plane()};
  hilbert_into(signals, result.amplitude, result.phase, result.frequency, sample_rate, execution);
  return result;
}

}  // namespace ondelet
