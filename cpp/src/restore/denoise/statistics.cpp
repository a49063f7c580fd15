#include "restore/denoise/statistics.hpp"

#include <cmath>

#include "base/check.hpp"
#include "base/photon_fit.hpp"
#include "restore/images.hpp"

namespace ondelet::restore {
namespace {

constexpr Index kTileSide = 256;
// Covariances are taken from every third row once that leaves this many neighbourhoods.
constexpr Index kEnoughNeighbourhoods = 20000;
constexpr Index kMinNoisePixels = 256;
// The standard deviation of a typical 8-bit photograph.
constexpr double kGreyLevelsPerDeviation = 50;

using Windows = std::vector<ImageView>;
/// For each frame, for each band.
using Covariances = std::vector<std::vector<Matrix>>;

Windows windows_of(const Stack& stack, Index first_channel) {
  Windows windows;
  for (const auto& [image, area] : NoiseModel::windows(stack.axes().images, stack.axes().rows, stack.axes().cols)) {
    const Index channels = std::min(kMaxMixed, stack.axes().channels - first_channel);
    windows.push_back(stack.image(image).crop(area).channel_range(first_channel, channels));
  }
  return windows;
}

void add(std::vector<Matrix>& sums, std::vector<Matrix> terms, double weight) {
  sums.resize(terms.size());
  for (std::size_t b = 0; b < terms.size(); ++b) sums[b] += terms[b] *= weight;
}

Covariances covariances_in(const std::vector<Frame>& frames, const Component& component, const Windows& windows,
                           const TaskContext& context) {
  constexpr Index kMaxTasks = 64;
  const Tiling tiling({0, 0, windows[0].rows, windows[0].cols}, kTileSide, kTileSide);
  const Index tiles = static_cast<Index>(windows.size()) * tiling.count();
  const Index pixels = static_cast<Index>(windows.size()) * windows[0].rows * windows[0].cols;
  const Index row_step = pixels >= 3 * kEnoughNeighbourhoods ? 3 : 1;
  Index reach = 0;
  for (const Frame& frame : frames) reach = std::max(reach, analysis_reach(frame));

  const Index grain = ceil_div(tiles, kMaxTasks);
  std::vector<Covariances> parts(ceil_div(tiles, grain), Covariances(frames.size()));
  context.parallel_ranges(tiles, grain, [&](Index begin, Index end) {
    for (Index tile = begin; tile < end; ++tile) {
      context.checkpoint();
      const Rect area = tiling[tile % tiling.count()];
      const PlaneRegion region = read_component(component, windows[tile / tiling.count()], area.grown(reach));
      for (std::size_t f = 0; f < frames.size(); ++f) {
        add(parts[begin / grain][f], band_covariances(frames[f], region, area, row_step),
            static_cast<double>(area.rows * area.cols) / static_cast<double>(pixels));
      }
    }
  });
  Covariances total(frames.size());
  for (Covariances& part : parts) {
    for (std::size_t f = 0; f < frames.size(); ++f) add(total[f], std::move(part[f]), 1);
  }
  return total;
}

/// Where to try an impulse along a side. If it is shorter than the filters, mirror images make the place matter.
std::vector<Index> impulse_places(Index side, Index reach) {
  constexpr Index kMaxPlaces = 5;
  const Index count = side > reach ? 1 : std::min(side, kMaxPlaces);
  std::vector<Index> places(count);
  for (Index i = 0; i < count; ++i) places[i] = (2 * i + 1) * side / (2 * count);
  return places;
}

/// Those of an impulse with the power of the noise (equation 6.6).
Covariances white_noise_covariances(const std::vector<Frame>& frames, Index rows, Index cols) {
  Covariances covariances(frames.size());
  for (std::size_t f = 0; f < frames.size(); ++f) {
    const Index reach = analysis_reach(frames[f]);
    const Rect area{0, 0, std::min(rows, 2 * reach + 3), std::min(cols, 2 * reach + 3)};
    const std::vector<Index> downs = impulse_places(area.rows, reach);
    const std::vector<Index> acrosses = impulse_places(area.cols, reach);
    for (const Index y : downs) {
      for (const Index x : acrosses) {
        PlaneRegion impulse(area.grown(reach), 0);
        *impulse.at(y, x) = 1;
        impulse.mirror_borders(area.rows, area.cols);
        add(covariances[f], band_covariances(frames[f], impulse, area, 1),
            static_cast<double>(area.rows * area.cols) / static_cast<double>(downs.size() * acrosses.size()));
      }
    }
  }
  return covariances;
}

DirectionalModel directional_model(const Covariances& noisy, const Covariances& noise, double noisy_power,
                                   DenoisePrior prior) {
  DirectionalModel model;
  model.bands.resize(noisy.size());
  for (std::size_t f = 0; f < noisy.size(); ++f) {
    for (std::size_t b = 0; b < noisy[f].size(); ++b)
      model.bands[f].push_back(band_model(noisy[f][b], noise[f][b], prior));
  }
  model.grey_level = static_cast<float>(std::sqrt(std::max(noisy_power, 1.0)) / kGreyLevelsPerDeviation);
  return model;
}

struct Preset {
  DenoiseMethod method;
  bool packets;
  int group_passes;
};

Preset preset_of(Effort effort) {
  switch (effort) {
    case Effort::fastest:
    case Effort::fast:
      return {DenoiseMethod::undecimated, false, 0};
    case Effort::normal:
      return {DenoiseMethod::combined, true, 0};
    case Effort::best:
      return {DenoiseMethod::combined, true, kGroupPasses};
  }
  throw ArgumentError(text("effort=", static_cast<int>(effort), ": is not an effort"));
}

void check_wavelet(const Wavelet& wavelet) {
  const auto taps = static_cast<Index>(wavelet.filters().dec_lo.size());
  require(taps <= kMaxDenoisingTaps, "wavelet: has ", taps, " taps, but denoising takes at most ", kMaxDenoisingTaps);
  require(!wavelet.varying_update(), "wavelet: a space-varying update needs an integer transform");
}

Stack checked_noise(const ArrayView& array, Index channels) {
  Stack noise = input_stack("noise", array);
  require(noise.axes().channels == channels, "noise has ", noise.axes().channels, " channels: must have the image's ",
          channels);
  const Index pixels = noise.axes().pixels();
  require(pixels >= kMinNoisePixels, "noise has ", pixels, " pixels: must have at least ", kMinNoisePixels);
  require_finite("noise", noise);
  return noise;
}

double root_mean_square_of_nonzero(const std::vector<double>& sigmas) {
  const double largest = sigmas.empty() ? 0 : *std::max_element(sigmas.begin(), sigmas.end());
  if (largest == 0) return 0;
  double sum = 0;
  double count = 0;
  for (const double sigma : sigmas) {
    sum += (sigma / largest) * (sigma / largest);
    count += sigma > 0;
  }
  return largest * std::sqrt(sum / count);
}

}  // namespace

std::vector<double> checked_sigmas(const DenoiseOptions& options, Index channels) {
  const auto count = static_cast<Index>(options.sigma.size());
  require(count == 0 || !options.noise, "sigma and noise are both given: give at most one");
  require(count <= 1 || count == channels, "sigma has ", count, " values: must have one, or one for each of ", channels,
          " channels");
  for (const double sigma : options.sigma) {
    require(std::isfinite(sigma) && sigma >= 0, "sigma=", sigma, ": must be finite and at least 0");
  }
  return count == 1 ? std::vector<double>(channels, options.sigma[0]) : options.sigma;
}

Statistics estimate_statistics(const ArrayView& image, const DenoiseOptions& options, const TaskContext& context) {
  const Stack stack = input_stack("image", image);
  const std::vector<double> given = checked_sigmas(options, stack.axes().channels);
  std::optional<Stack> noise;
  if (options.noise) noise = checked_noise(*options.noise, stack.axes().channels);
  require_finite("image", stack);

  Statistics statistics;
  Statistics::Settings& settings = statistics.settings;
  settings.effort = options.effort;
  const Preset preset = preset_of(options.effort);
  settings.method = options.method.value_or(preset.method);
  settings.packets = preset.packets && !options.method && !options.wavelet;
  if (options.wavelet) statistics.wavelet = *options.wavelet;
  check_wavelet(statistics.wavelet);
  settings.white = !noise;
  settings.slices = 1;
  settings.channels = stack.axes().channels;
  statistics.runs.resize(ceil_div(stack.axes().channels, kMaxMixed));
  settings.sigma = root_mean_square_of_nonzero(given);
  if (stack.axes().samples() == 0) return statistics;

  // In a narrower image, most of the similar patches would be mirror images of each other.
  const ImageView window = windows_of(stack, 0)[0];
  const bool has_groups = std::min(window.rows, window.cols) >= kernels::PatchGroup::kRadius;
  settings.group_passes = has_groups ? preset.group_passes : 0;
  const std::vector<Frame> frames = statistics.estimator().frames();
  const Covariances white = noise ? Covariances() : white_noise_covariances(frames, window.rows, window.cols);

  std::vector<double> sigmas;
  for (Index first = 0; first < stack.axes().channels; first += kMaxMixed) {
    const Windows windows = windows_of(stack, first);
    const Windows noise_windows = noise ? windows_of(*noise, first) : Windows();
    std::vector<double> known;
    if (!given.empty()) known.assign(given.begin() + first, given.begin() + first + windows[0].channels);
    const Decorrelation space = decorrelate(windows, known, noise_windows);
    sigmas.insert(sigmas.end(), space.sigmas.begin(), space.sigmas.end());

    std::vector<PlaneStatistics>& planes = statistics.runs[first / kMaxMixed];
    for (const Component& component : space.components) {
      PlaneStatistics plane{component, {}, {}};
      Covariances measured;
      if (noise) {
        const Component centred = centred_on(component, noise_windows);
        measured = covariances_in(frames, centred, noise_windows, context.silent());
        if (settings.group_passes > 0) plane.autocorrelation = autocorrelation(centred, noise_windows);
      }
      plane.directional = directional_model(covariances_in(frames, component, windows, context.silent()),
                                            noise ? measured : white, power(component, windows), options.prior);
      planes.push_back(std::move(plane));
      context.report(static_cast<double>(first + static_cast<Index>(planes.size())) /
                     static_cast<double>(stack.axes().channels));
    }
  }
  settings.sigma = root_mean_square_of_nonzero(sigmas);
  return statistics;
}

}  // namespace ondelet::restore

namespace ondelet {

std::vector<NoiseModel::Window> NoiseModel::windows(Index images, Index rows, Index cols) {
  require(std::min({images, rows, cols}) >= 0, "images=", images, ", rows=", rows, ", cols=", cols,
          ": must not be negative");
  std::vector<Window> windows;
  for (const auto& [image, area] : sampled_areas(images, rows, cols)) windows.push_back({image, area});
  return windows;
}

}  // namespace ondelet
