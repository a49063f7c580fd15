#include "base/photon_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/check.hpp"
#include "base/rows.hpp"

namespace ondelet {
namespace {

constexpr Index kBlockSide = 8;
// The frequencies (i, j) of a block are low if i + j is below the first of these, and high from the second on.
constexpr Index kLowBelow = 6;
constexpr Index kHighFrom = 8;
constexpr double kLowCount = 20;
constexpr double kHighCount = 28;

using Block = std::array<double, kBlockSide * kBlockSide>;

/// The orthonormal DCT of each row, written as a column. Twice is the DCT of the block.
Block turned_dct(const Block& block) {
  // cos(kπ/16) / 2. The constant term has the weight of k = 4.
  static constexpr double kCosines[] = {0.5,
                                        0.4903926402016152,
                                        0.46193976625564337,
                                        0.4157348061512726,
                                        0.3535533905932738,
                                        0.27778511650980114,
                                        0.19134171618254492,
                                        0.09754516100806417,
                                        0};
  static constexpr Block kBasis = [] {
    Block basis{};
    for (Index i = 0; i < kBlockSide * kBlockSide; ++i) {
      const Index turn = i < kBlockSide ? 4 : i / kBlockSide * (2 * (i % kBlockSide) + 1) % 32;
      const Index angle = std::min(turn, 32 - turn);
      basis[i] = angle <= 8 ? kCosines[angle] : -kCosines[16 - angle];
    }
    return basis;
  }();
  Block result{};
  for (Index k = 0; k < kBlockSide; ++k) {
    for (Index y = 0; y < kBlockSide; ++y) {
      for (Index x = 0; x < kBlockSide; ++x) {
        result[k * kBlockSide + y] += kBasis[k * kBlockSide + x] * block[y * kBlockSide + x];
      }
    }
  }
  return result;
}

/// The mean of a block, or of several, and the mean squares of its low and its high frequencies.
struct BlockSpectrum {
  double mean = 0;
  double low = 0;
  double high = 0;
};

/// Blocks that are constant, saturate or have gaps say nothing of the noise.
void add_blocks(const ImageView& window, Index channel, std::optional<double> nodata,
                std::vector<BlockSpectrum>& blocks) {
  const Index rows = window.rows / kBlockSide * kBlockSide;
  const Index cols = window.cols / kBlockSide * kBlockSide;
  if (rows == 0 || cols == 0) return;
  Plane<double> plane(rows, window.cols);
  double peak = -HUGE_VAL;
  for (Index y = 0; y < rows; ++y) {
    read_row(window, y, channel, plane.row(y));
    for (Index x = 0; x < cols; ++x) {
      double& sample = plane(y, x);
      if (sample == nodata || !std::isfinite(sample)) sample = NAN;
      peak = std::max(peak, sample);
    }
  }
  for (Index top = 0; top < rows; top += kBlockSide) {
    for (Index left = 0; left < cols; left += kBlockSide) {
      // About its first sample, so that a constant block gives exact zeros.
      const double first = plane(top, left);
      Block block{};
      Index saturated = 0;
      for (Index i = 0; i < kBlockSide * kBlockSide; ++i) {
        const double sample = plane(top + i / kBlockSide, left + i % kBlockSide);
        saturated += sample == peak;
        block[i] = sample - first;
      }
      block = turned_dct(turned_dct(block));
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

/// Whether samples are nearer to the next but one than to the next, as behind a camera's colour filters. White noise
/// leaves the two alike, and a scene favours the next.
bool is_mosaic(const ImageView& window, Index channel) {
  std::vector<double> row(window.cols);
  double votes = 0;
  double lead = 0;
  for (Index y = 0; y < window.rows; y += 3) {
    read_row(window, y, channel, row.data());
    for (Index x = 2; x < window.cols; ++x) {
      const double to_next = std::abs(row[x] - row[x - 1]);
      const double to_second = std::abs(row[x] - row[x - 2]);
      const int vote = int{to_next > to_second} - int{to_next < to_second};
      votes += std::abs(vote);
      lead += vote;
    }
  }
  return window.rows > 1 && lead > votes / 10 + 4 * std::sqrt(votes);
}

/// Every other row and column, from those given.
ImageView mosaic_phase(const ImageView& window, Index top, Index left) {
  ImageView phase = window.crop({top, left, (window.rows - top + 1) / 2, (window.cols - left + 1) / 2});
  phase.row_stride *= 2;
  phase.col_stride *= 2;
  return phase;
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

}  // namespace

std::vector<std::pair<Index, Rect>> sampled_areas(Index images, Index rows, Index cols) {
  constexpr Index kMaxSampledPixels = Index{1} << 20;
  constexpr Index kWindowSide = 128;
  constexpr Index kMaxWindows = 256;
  std::vector<std::pair<Index, Rect>> areas;
  const Index pixels = checked_product(images, checked_product(rows, cols));
  if (pixels == 0) return areas;
  const bool all = pixels <= kMaxSampledPixels;
  const Index height = all ? rows : std::min(rows, kWindowSide);
  const Index width = all ? cols : std::min(cols, kWindowSide * kWindowSide / height);
  const Index count = std::min(kMaxWindows, all ? images : kMaxSampledPixels / (height * width));
  for (Index i = 0; i < count; ++i) {
    // Evenly down the stack as if it were one tall image, and across by the golden ratio.
    const Index down = (2 * i + 1) * images;
    const Index top = down % (2 * count) * (rows - height) / (2 * count);
    const Index left = (i * 618 + 500) % 1000 * (cols - width) / 1000;
    areas.emplace_back(down / (2 * count), Rect{top, left, height, width});
  }
  return areas;
}

std::vector<ImageView> sampled_windows(const Stack& stack, Index channels) {
  std::vector<ImageView> windows;
  for (const auto& [number, area] : sampled_areas(stack.axes().images, stack.axes().rows, stack.axes().cols)) {
    windows.push_back(stack.image(number).crop(area).channel_range(0, channels));
  }
  return windows;
}

void check_photon_noise(const PhotonNoise& noise) {
  require(std::isnormal(noise.gain) && noise.gain > 0, "gain=", noise.gain, ": must be finite and positive");
  require(std::isfinite(noise.offset), "offset=", noise.offset, ": must be finite");
  const double photons = noise.read_noise / noise.gain;
  require(noise.read_noise >= 0 && std::isfinite(photons * photons), "read_noise=", noise.read_noise,
          ": must be finite and at least 0");
}

PhotonNoise fit_photon_noise(const std::vector<ImageView>& windows, std::optional<double> nodata) {
  constexpr std::size_t kBins = 16;
  constexpr double kMinStandardErrors = 3;
  const char* advice = ": give a PhotonNoise with the detector's own gain and offset";
  std::vector<BlockSpectrum> blocks;
  for (const ImageView& window : windows) {
    for (Index channel = 0; channel < window.channels; ++channel) {
      if (is_mosaic(window, channel)) {
        for (Index i = 0; i < 4; ++i) add_blocks(mosaic_phase(window, i / 2, i % 2), channel, nodata, blocks);
      } else {
        add_blocks(window, channel, nodata, blocks);
      }
    }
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

}  // namespace ondelet
