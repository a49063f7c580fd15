// The Hilbert spectrum: amplitudes, summed by time and instantaneous frequency.

#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "ondelet/emd.hpp"

namespace ondelet {
namespace {

/// `height(frequency)` runs from 0 to 1 over the bins.
template <class Height>
Plane<double> binned(PlaneView<const double> amplitude, PlaneView<const double> frequency, Index frequency_bins,
                     Index time_bins, const Height& height) {
  require(amplitude.rows == frequency.rows && amplitude.cols == frequency.cols,
          "amplitude and frequency must have the same shape");
  require(frequency_bins >= 1, "frequency_bins=", frequency_bins, ": must be at least 1");
  require(time_bins >= 1 && time_bins <= amplitude.cols, "time_bins=", time_bins, ": must be from 1 to the ",
          amplitude.cols, " samples");
  Plane<double> spectrum(frequency_bins, time_bins, 0);
  for (Index time = 0; time < time_bins; ++time) {
    const Index begin = time * amplitude.cols / time_bins;
    const Index end = (time + 1) * amplitude.cols / time_bins;
    for (Index row = 0; row < amplitude.rows; ++row) {
      for (Index i = begin; i < end; ++i) {
        const double share = height(frequency(row, i));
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

}  // namespace

Plane<double> hilbert_spectrum(PlaneView<const double> amplitude, PlaneView<const double> frequency,
                               Index frequency_bins, Index time_bins, double highest_frequency) {
  require(highest_frequency > 0, "max_frequency=", highest_frequency, ": must be positive");
  return binned(amplitude, frequency, frequency_bins, time_bins, [&](double f) { return f / highest_frequency; });
}

Plane<double> log_hilbert_spectrum(PlaneView<const double> amplitude, PlaneView<const double> frequency,
                                   Index frequency_bins, Index time_bins, double lowest_frequency,
                                   double highest_frequency) {
  require(lowest_frequency > 0 && lowest_frequency < highest_frequency, "min_frequency=", lowest_frequency,
          ": must be positive, and below max_frequency=", highest_frequency);
  const double span = std::log(highest_frequency / lowest_frequency);
  return binned(amplitude, frequency, frequency_bins, time_bins,
                [&](double f) { return f > 0 ? std::log(f / lowest_frequency) / span : -1; });
}

}  // namespace ondelet
