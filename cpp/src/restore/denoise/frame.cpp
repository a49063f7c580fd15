#include "restore/denoise/frame.hpp"

#include <cmath>
#include <cstdlib>
#include <utility>

#include "lifting/steps.hpp"

namespace ondelet::restore {
namespace {

Offset perpendicular(Offset direction) { return {direction.across, -direction.down}; }

std::vector<Offset> square_neighbours(Index distance) {
  std::vector<Offset> neighbours;
  for (const Index down : {0, -1, 1}) {
    for (const Index across : {0, -1, 1}) neighbours.push_back(Offset{down, across} * distance);
  }
  return neighbours;
}

std::vector<Offset> oriented_neighbours(Offset direction, Index distance) {
  const Offset side = perpendicular(direction);
  const double unit = static_cast<double>(distance) / std::hypot(direction.down, direction.across);
  std::vector<Offset> neighbours;
  for (const Index line : {0, -1, 1}) {
    for (Index i = 0; i < (line == 0 ? 7 : 3); ++i) {
      const Index along = unzigzag(i);
      const Offset offset{std::lround(unit * static_cast<double>(along * direction.down + line * side.down)),
                          std::lround(unit * static_cast<double>(along * direction.across + line * side.across))};
      if (std::find(neighbours.begin(), neighbours.end(), offset) == neighbours.end()) neighbours.push_back(offset);
    }
  }
  return neighbours;
}

Level level_of(const Wavelet& wavelet, const std::vector<Offset>& spacings, std::vector<Offset> neighbours,
               bool has_parent) {
  Level level{{}, std::move(neighbours), has_parent};
  for (const Offset spacing : spacings) level.steps.emplace_back(wavelet, spacing);
  return level;
}

Level first_level_along_axes(const Wavelet& wavelet) {
  return level_of(wavelet, {{0, 1}, {1, 0}}, square_neighbours(1), false);
}

/// Diagonal filters cannot tell a checkerboard from a constant, so every band would hold a second, shifted share of
/// the noise. A first level along the axes takes it out.
Frame without_checkerboard(Offset direction, const Wavelet& wavelet) {
  return direction.down == 0 || direction.across == 0 ? Frame() : Frame{first_level_along_axes(wavelet)};
}

Index reach_of(const std::vector<Offset>& offsets) {
  Index reach = 0;
  for (const Offset offset : offsets) reach = std::max({reach, std::abs(offset.down), std::abs(offset.across)});
  return reach;
}

/// Where a filter reads only samples of `area`.
Rect within(const Rect& area, const SparseFilter& filter) {
  const Offset first = filter.offsets.front();
  const Offset last = filter.offsets.back();
  return area.shifted(-first.down, -first.across).intersected(area.shifted(-last.down, -last.across));
}

/// The mean place of a filter's energy.
double centroid(const std::vector<double>& taps) {
  double moment = 0;
  double energy = 0;
  for (std::size_t k = 0; k < taps.size(); ++k) {
    moment += static_cast<double>(k) * taps[k] * taps[k];
    energy += taps[k] * taps[k];
  }
  // Rounded, so that the last bits of a symmetric filter's do not decide where it lies.
  return std::round(moment / energy * 1024) / 1024;
}

/// Tap k reads the sample at `first` - k `spacing`.
SparseFilter spread(const std::vector<double>& taps, Offset first, Offset spacing) {
  SparseFilter filter;
  for (std::size_t k = 0; k < taps.size(); ++k) {
    if (taps[k] == 0) continue;
    filter.offsets.push_back(first + spacing * -static_cast<Index>(k));
    filter.taps.push_back(taps[k] / transform::kSqrt2);
  }
  return filter;
}

PlaneRegion merged(const FrameStep& step, const PlaneRegion& low, const PlaneRegion& high) {
  std::vector<Term> terms;
  std::vector<double> taps;
  Rect area = within(high.area(), step.synthesis[1]);
  for (const int half : {1, 0}) {
    const PlaneRegion& band = half == 0 ? low : high;
    if (band.area().empty()) continue;
    const SparseFilter& filter = step.synthesis[half];
    for (const Offset offset : filter.offsets) terms.push_back({&band, offset});
    taps.insert(taps.end(), filter.taps.begin(), filter.taps.end());
    area = area.intersected(within(band.area(), filter));
  }
  return weighted_sum(terms, taps, area);
}

}  // namespace

// Analysis and then synthesis delay by one tap less than the filters have, which the two leads make up for.
FrameStep::FrameStep(const Wavelet& wavelet, Offset spacing) {
  const FilterBank& bank = wavelet.filters();
  const auto delay = static_cast<Index>(bank.dec_lo.size()) - 1;
  for (const int half : {0, 1}) {
    const std::vector<double>& taps = half == 0 ? bank.dec_lo : bank.dec_hi;
    const Offset lead{std::lround(centroid(taps) * static_cast<double>(spacing.down)),
                      std::lround(centroid(taps) * static_cast<double>(spacing.across))};
    analysis[half] = spread(taps, lead, spacing);
    synthesis[half] = spread(half == 0 ? bank.rec_lo : bank.rec_hi, spacing * delay + -lead, spacing);
  }
}

Frame isotropic_frame(Offset direction, int levels, const Wavelet& wavelet) {
  Frame frame = without_checkerboard(direction, wavelet);
  for (int j = 0; j < levels; ++j) {
    const Index distance = Index{1} << j;
    frame.push_back(level_of(wavelet, {direction * distance, perpendicular(direction) * distance},
                             square_neighbours(distance), j + 1 < levels));
  }
  return frame;
}

Frame oriented_frame(Offset direction, int levels, const Wavelet& wavelet) {
  Frame frame = without_checkerboard(direction, wavelet);
  for (int j = 0; j < levels; ++j) {
    const Index distance = Index{1} << j;
    const Offset along = direction * (distance * distance);
    frame.push_back(level_of(wavelet, {along, along * 2, perpendicular(direction) * distance},
                             oriented_neighbours(direction, distance), j + 1 < levels));
  }
  return frame;
}

// The two wavelets span about 16 pixels each, at their spacings.
Frame packet_frame(int levels) {
  Frame frame = isotropic_frame({0, 1}, levels, Wavelet("haar"));
  frame.erase(frame.begin());
  frame[0] = first_level_along_axes(Wavelet("sym8"));
  for (const Offset spacing : {Offset{0, 2}, Offset{2, 0}}) frame[0].steps.emplace_back(Wavelet("sym4"), spacing);
  return frame;
}

Index filter_reach(const Frame& frame, std::size_t levels) {
  Offset reach;
  for (std::size_t j = 0; j < levels; ++j) {
    for (const FrameStep& step : frame[j].steps) {
      Offset own;
      for (const SparseFilter* filter :
           {&step.analysis.front(), &step.analysis.back(), &step.synthesis.front(), &step.synthesis.back()}) {
        for (const Offset offset : filter->offsets) {
          own = {std::max(own.down, std::abs(offset.down)), std::max(own.across, std::abs(offset.across))};
        }
      }
      reach = reach + own;
    }
  }
  return reach_of({reach});
}

Index analysis_reach(const Frame& frame) {
  Index reach = 0;
  for (std::size_t j = 0; j < frame.size(); ++j) {
    reach = std::max(reach, filter_reach(frame, j + 1) + reach_of(frame[j].neighbours));
  }
  return reach;
}

Bands analyze(const Level& level, const PlaneRegion& low) {
  Bands bands;
  for (const FrameStep& step : level.steps) {
    Bands halves;
    for (std::size_t i = 0; i < std::max<std::size_t>(bands.size(), 1); ++i) {
      const PlaneRegion& band = bands.empty() ? low : bands[i];
      for (const SparseFilter& filter : step.analysis) {
        halves.push_back(filtered(band, filter.offsets, filter.taps, within(band.area(), filter)));
      }
    }
    bands = std::move(halves);
  }
  return bands;
}

PlaneRegion synthesize(const Level& level, Bands bands) {
  for (auto step = level.steps.rbegin(); step != level.steps.rend(); ++step) {
    for (std::size_t i = 0; i < bands.size() / 2; ++i) bands[i] = merged(*step, bands[2 * i], bands[2 * i + 1]);
    bands.resize(bands.size() / 2);
  }
  return std::move(bands[0]);
}

}  // namespace ondelet::restore
