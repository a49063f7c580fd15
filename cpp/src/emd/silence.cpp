#include "emd/silence.hpp"

#include <algorithm>

#include "emd/extrema.hpp"

namespace ondelet::modes {
namespace {

/// The least length of a silence: in samples, and in periods of the oscillation beside it.
constexpr Index kMinSilentSamples = 16;
constexpr double kMinSilentPeriods = 4;

/// Whether the three extrema before the samples from `first` to `last`, or the three after, lie close together.
bool dwarfs_oscillation(const std::vector<Extremum>& extrema, Index first, Index last) {
  const auto at_or_after = [&](Index position) {
    return std::partition_point(extrema.begin(), extrema.end(),
                                [&](const Extremum& each) { return each.position < static_cast<double>(position); });
  };
  const auto is_short = [&](auto period) {
    return kMinSilentPeriods * (period[2].position - period[0].position) < static_cast<double>(last - first);
  };
  const auto before = at_or_after(first);
  const auto after = at_or_after(last + 1);
  return (before - extrema.begin() >= 3 && is_short(before - 3)) || (extrema.end() - after >= 3 && is_short(after));
}

}  // namespace

std::vector<Rect> active_spans(PlaneView<const double> signal) {
  const double* samples = signal.row(0);
  std::vector<Extremum> extrema;
  std::vector<Rect> spans;
  Index start = 0;
  // Every run that is long enough holds a probe.
  for (Index probe = 0; probe < signal.cols; probe += kMinSilentSamples) {
    Index first = probe;
    while (first > 0 && samples[first - 1] == samples[probe]) --first;
    while (probe + 1 < signal.cols && samples[probe + 1] == samples[first]) ++probe;
    if (probe + 1 - first < kMinSilentSamples) continue;
    if (extrema.empty()) find_extrema(samples, signal.cols, extrema);
    if (extrema.size() < 3) break;
    if (!dwarfs_oscillation(extrema, first, probe)) continue;
    if (first > start) spans.push_back({0, start, 1, first - start});
    start = probe + 1;
  }
  if (start < signal.cols) spans.push_back({0, start, 1, signal.cols - start});
  return spans;
}

}  // namespace ondelet::modes
