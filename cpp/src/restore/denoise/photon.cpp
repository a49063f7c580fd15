#include "restore/denoise/photon.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/check.hpp"
#include "base/rows.hpp"
#include "ondelet/denoise.hpp"
#include "restore/images.hpp"
#include "transform/dct/dct.hpp"

namespace ondelet::restore {
namespace {

constexpr Index kBlockSide = 8;
// The frequencies (i, j) of a block are low if i + j is below the first of these, and high from the second on.
constexpr Index kLowBelow = 6;
constexpr Index kHighFrom = 8;
constexpr double kLowCount = 20;
constexpr double kHighCount = 28;

/// The mean of a block, or of several, and the mean squares of its low and its high frequencies.
struct BlockSpectrum {
  double mean = 0;
  double low = 0;
  double high = 0;
};

/// Constant blocks, and those that saturate, say nothing of the noise.
void add_blocks(const ImageView& window, Index channel, std::vector<BlockSpectrum>& blocks) {
  const Index rows = window.rows / kBlockSide * kBlockSide;
  const Index cols = window.cols / kBlockSide * kBlockSide;
  if (rows == 0 || cols == 0) return;
  Plane<double> plane(rows, window.cols);
  double peak = -HUGE_VAL;
  for (Index y = 0; y < rows; ++y) {
    read_row(window, y, channel, plane.row(y));
    peak = std::max(peak, *std::max_element(plane.row(y), plane.row(y) + cols));
  }
  for (Index top = 0; top < rows; top += kBlockSide) {
    for (Index left = 0; left < cols; left += kBlockSide) {
      // About its first sample, so that a constant block gives exact zeros.
      const double first = plane(top, left);
      std::array<double, kBlockSide * kBlockSide> block{};
      Index saturated = 0;
      for (Index i = 0; i < kBlockSide * kBlockSide; ++i) {
        const double sample = plane(top + i / kBlockSide, left + i % kBlockSide);
        saturated += sample == peak;
        block[i] = sample - first;
      }
      transform::square_dct(block.data(), kBlockSide);
      BlockSpectrum spectrum{first + block[0] / kBlockSide, 0, 0};
      for (Index i = 1; i < kBlockSide * kBlockSide; ++i) {
        const Index frequency = i / kBlockSide + i % kBlockSide;
        if (frequency < kLowBelow) spectrum.low += block[i] * block[i] / kLowCount;
        if (frequency >= kHighFrom) spectrum.high += block[i] * block[i] / kHighCount;
      }
      if (saturated < 2 && spectrum.high > 0 && std::isfinite(spectrum.low + spectrum.high)) blocks.push_back(spectrum);
    }
  }
}

struct VariancePoint {
  double mean;
  double variance;
  /// One over the variance of `variance`, that being measured in units of `unit`.
  double weight;
};

/// White noise leaves a block's low and high frequencies independent, so choosing the blocks whose low ones are
/// weakest drops the image's texture, and does not bias the high ones. As many are taken as keep the two alike.
VariancePoint point_of(std::vector<BlockSpectrum> bin, double unit) {
  constexpr double kMaxLowShare = 0.9;
  const std::size_t fewest = 1 + bin.size() / 20;
  std::stable_sort(bin.begin(), bin.end(), [](const auto& a, const auto& b) { return a.low < b.low; });
  BlockSpectrum sum;
  VariancePoint point{};
  for (std::size_t i = 0; i < bin.size(); ++i) {
    sum = {sum.mean + bin[i].mean, sum.low + bin[i].low, sum.high + bin[i].high};
    if (i >= fewest && sum.low > kMaxLowShare * sum.high) continue;
    const auto count = static_cast<double>(i + 1);
    // What texture is left counts as uncertainty.
    const double uncertain = std::max(sum.high, sum.low) / count / unit;
    point = {sum.mean / count, sum.high / count, count * kHighCount / (2 * uncertain * uncertain)};
  }
  return point;
}

/// The read noise's variance, in photons.
double read_variance(const PhotonNoise& noise) { return std::pow(noise.read_noise / noise.gain, 2); }

}  // namespace

void check_photon_noise(const PhotonNoise& noise) {
  require(std::isnormal(noise.gain) && noise.gain > 0, "gain=", noise.gain, ": must be finite and positive");
  require(std::isfinite(noise.offset), "offset=", noise.offset, ": must be finite");
  require(noise.read_noise >= 0 && std::isfinite(read_variance(noise)), "read_noise=", noise.read_noise,
          ": must be finite and at least 0");
}

PhotonNoise fit_photon_noise(const std::vector<ImageView>& windows) {
  constexpr std::size_t kBins = 16;
  constexpr double kMinStandardErrors = 3;
  const char* advice = ": give a PhotonNoise with the detector's own gain and offset";
  std::vector<BlockSpectrum> blocks;
  for (const ImageView& window : windows) {
    for (Index channel = 0; channel < window.channels; ++channel) add_blocks(window, channel, blocks);
  }
  require(blocks.size() >= kBins, "photon noise cannot be estimated from ", blocks.size(),
          " noisy blocks of 8x8 pixels", advice);
  std::stable_sort(blocks.begin(), blocks.end(), [](const auto& a, const auto& b) { return a.mean < b.mean; });

  const double unit = blocks[blocks.size() / 2].high;
  const auto bin_start = [&](std::size_t bin) {
    return blocks.begin() + static_cast<Index>(bin * blocks.size() / kBins);
  };
  std::vector<VariancePoint> points;
  VariancePoint total{};
  for (std::size_t bin = 0; bin < kBins; ++bin) {
    const auto [mean, variance, weight] = points.emplace_back(point_of({bin_start(bin), bin_start(bin + 1)}, unit));
    total = {total.mean + weight * mean, total.variance + weight * variance, total.weight + weight};
  }
  const double centre = total.mean / total.weight;
  double spread = 0;
  double slope = 0;
  for (const auto& [mean, variance, weight] : points) {
    spread += weight * (mean - centre) * (mean - centre);
    slope += weight * (mean - centre) * variance;
  }
  const double gain = slope / spread;
  require(std::isfinite(gain) && gain * std::sqrt(spread) > kMinStandardErrors * unit,
          "photon noise cannot be estimated, since the noise does not measurably grow with the signal", advice);
  return {gain, centre - total.variance / total.weight / gain, 0};
}

void stabilize(const PhotonNoise& noise, double* samples, Index count) {
  const double shift = 3.0 / 8 + read_variance(noise);
  for (Index i = 0; i < count; ++i) {
    samples[i] = 2 * std::sqrt(std::clamp((samples[i] - noise.offset) / noise.gain + shift, 0.0, 1e300));
  }
}

// Mäkitalo and Foi's closed form: d²/4 - 1/8 + √(3/2) / (4d) - 11 / (8d²) + 5 √(3/2) / (8d³), which is 0 at d = √(3/2).
void unstabilize(const PhotonNoise& noise, double* samples, Index count) {
  constexpr double kDarkest = 1.224744871391589;
  const double shift = 1.0 / 8 + read_variance(noise);
  for (Index i = 0; i < count; ++i) {
    const double d = std::max(samples[i], kDarkest);
    const double photons = d * d / 4 - shift + (kDarkest / 4 + (5 * kDarkest / (8 * d) - 11.0 / 8) / d) / d;
    samples[i] = noise.offset + noise.gain * photons;
  }
}

}  // namespace ondelet::restore

namespace ondelet {

PhotonNoise PhotonNoise::estimate(const ArrayView& image) {
  const Stack stack = restore::input_stack("image", image);
  restore::require_finite("image", stack);
  std::vector<ImageView> windows;
  for (const auto& [number, area] : NoiseModel::windows(stack.axes().images, stack.axes().rows, stack.axes().cols)) {
    windows.push_back(stack.image(number).crop(area));
  }
  return restore::fit_photon_noise(windows);
}

}  // namespace ondelet
