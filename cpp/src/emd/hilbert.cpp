#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "base/portable_math.hpp"
#include "base/task_context.hpp"
#include "emd/input.hpp"
#include "transform/dct/fft.hpp"

namespace ondelet {
namespace {

std::vector<transform::Fft::Complex> analytic_signal(const double* signal, Index length, const transform::Fft& fft) {
  std::vector<transform::Fft::Complex> values(signal, signal + length);
  fft.forward(values);
  for (Index k = 1; k < length; ++k) values[k] *= 2 * k < length ? 2 : 2 * k == length ? 1 : 0;
  fft.inverse(values);
  return values;
}

}  // namespace

AnalyticSignals hilbert(PlaneView<const double> signals, double sample_rate, const Execution& execution) {
  require(sample_rate > 0 && std::isfinite(sample_rate), "sample_rate=", sample_rate, ": must be positive");
  modes::check_input("imfs", signals, Layout::signals);
  const TaskContext context(execution);
  const Index length = signals.cols;
  const auto plane = [&] { return Plane<double>(signals.rows, length); };
  AnalyticSignals result{plane(), plane(), plane()};
  if (signals.empty()) return result;
  const transform::Fft fft(length);
  context.parallel_for(signals.rows, [&](Index row) {
    const auto values = analytic_signal(signals.row(row), length, fft);
    double* phase = result.phase.row(row);
    double turns = 0;
    double previous = 0;
    for (Index i = 0; i < length; ++i) {
      result.amplitude(row, i) = std::abs(values[i]);
      const double angle = result.amplitude(row, i) > 0 ? std::arg(values[i]) : previous;
      turns += angle - previous < -kPi ? 1 : angle - previous > kPi ? -1 : 0;
      phase[i] = angle + 2 * kPi * turns;
      previous = angle;
    }
    for (Index i = 0; i < length; ++i) {
      const Index before = std::max<Index>(i - 1, 0);
      const Index after = std::min(i + 1, length - 1);
      const auto span = static_cast<double>(std::max<Index>(after - before, 1));
      result.frequency(row, i) = (phase[after] - phase[before]) / (2 * kPi * span) * sample_rate;
    }
  });
  return result;
}

Plane<double> hilbert_spectrum(PlaneView<const double> amplitude, PlaneView<const double> frequency,
                               Index frequency_bins, Index time_bins, double highest_frequency) {
  require(amplitude.rows == frequency.rows && amplitude.cols == frequency.cols,
          "amplitude and frequency must have the same shape");
  require(frequency_bins >= 1, "frequency_bins=", frequency_bins, ": must be at least 1");
  require(time_bins >= 1 && time_bins <= amplitude.cols, "time_bins=", time_bins, ": must be from 1 to the ",
          amplitude.cols, " samples");
  require(highest_frequency > 0, "max_frequency=", highest_frequency, ": must be positive");
  Plane<double> spectrum(frequency_bins, time_bins, 0);
  for (Index time = 0; time < time_bins; ++time) {
    const Index begin = time * amplitude.cols / time_bins;
    const Index end = (time + 1) * amplitude.cols / time_bins;
    for (Index row = 0; row < amplitude.rows; ++row) {
      for (Index i = begin; i < end; ++i) {
        const double share = frequency(row, i) / highest_frequency;
        if (share >= 0 && share <= 1) {
          const Index bin =
              std::min(frequency_bins - 1, static_cast<Index>(share * static_cast<double>(frequency_bins)));
          spectrum(bin, time) += amplitude(row, i) / static_cast<double>(end - begin);
        }
      }
    }
  }
  return spectrum;
}

}  // namespace ondelet
