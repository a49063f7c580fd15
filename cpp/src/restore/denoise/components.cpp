#include "restore/denoise/components.hpp"

#include <cmath>

#include "restore/covariance.hpp"
#include "restore/denoise/noise_level.hpp"
#include "restore/images.hpp"

namespace ondelet::restore {
namespace {

// Keeps the squares of whitened coefficients inside single precision.
constexpr double kMaxValue = 1e11;
// Less noise than this, beside that of the channels, is rounding: the channels were copies of each other.
constexpr double kMinComponentNoise = 1e-3;

Rect whole(const ImageView& image) { return {0, 0, image.rows, image.cols}; }

double median(std::vector<double>& values) {
  const auto middle = values.begin() + static_cast<Index>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// One channel about its median, in units of its typical distance from that. Outliers move neither.
Component lone_channel(const std::vector<ImageView>& windows, Index channel) {
  constexpr Index kRows = 16;
  const Index rows = windows[0].rows;
  const Index lines = static_cast<Index>(windows.size()) * rows;
  std::vector<double> values;
  for (Index line = 0; line < lines; line += ceil_div(lines, kRows)) {
    values.resize(values.size() + windows[0].cols);
    read_row(windows[line / rows], line % rows, channel, &values[values.size() - windows[0].cols]);
  }
  Component component{};
  const double centre = component.centre[channel] = median(values);
  values.erase(std::remove(values.begin(), values.end(), centre), values.end());
  for (double& value : values) value = std::abs(value - centre);
  component.from_channel[channel] = values.empty() ? 1 : 1 / std::max(median(values), 1e-300);
  return component;
}

std::vector<PlaneRegion> read_windows(const Component& component, const std::vector<ImageView>& windows) {
  std::vector<PlaneRegion> regions;
  regions.reserve(windows.size());
  for (const ImageView& window : windows) regions.push_back(read_component(component, window, whole(window)));
  return regions;
}

double deviation_of_noise(const Component& component, const std::vector<ImageView>& windows,
                          const std::vector<ImageView>& noise) {
  return noise.empty() ? noise_level(read_windows(component, windows))
                       : std::sqrt(power(centred_on(component, noise), noise));
}

/// Of the differences between pixels a few apart, where the image outweighs the noise.
Matrix difference_covariance(const std::vector<Component>& channels, const std::vector<ImageView>& windows) {
  constexpr Index kDistance = 3;
  const auto count = static_cast<Index>(channels.size());
  Matrix covariance(count, count);
  for (const ImageView& window : windows) {
    Plane<float> differences(count, window.rows * window.cols);
    for (Index c = 0; c < count; ++c) {
      const PlaneRegion region = read_component(channels[c], window, whole(window).grown(kDistance));
      for (Index y = 0; y < window.rows; ++y) {
        std::transform(region.at(y, 0), region.at(y, window.cols), region.at(y + kDistance, kDistance),
                       differences.row(c) + y * window.cols, std::minus<>());
      }
    }
    covariance += row_products(differences);
  }
  return covariance;
}

Component scaled_to_noise(Component component, double deviation) {
  for (double& weight : component.from_channel) weight /= deviation;
  for (double& weight : component.to_channel) weight *= deviation;
  return component;
}

}  // namespace

PlaneRegion read_component(const Component& component, const ImageView& image, const Rect& area) {
  const Rect inside = area.intersected(whole(image));
  const ImageView part = image.crop(inside);
  PlaneRegion region(area);
  std::vector<double> samples(inside.cols);
  std::vector<double> sums(inside.cols);
  for (Index y = 0; y < inside.rows; ++y) {
    std::fill(sums.begin(), sums.end(), 0);
    for (Index c = 0; c < image.channels; ++c) {
      if (component.from_channel[c] == 0) continue;
      read_row(part, y, c, samples.data());
      for (Index x = 0; x < inside.cols; ++x) {
        const double term = component.from_channel[c] * (samples[x] - component.centre[c]);
        sums[x] += std::min(std::max(term, -kMaxValue), kMaxValue);
      }
    }
    std::copy(sums.begin(), sums.end(), region.at(inside.top + y, inside.left));
  }
  region.mirror_borders(image.rows, image.cols);
  return region;
}

Component centred_on(Component component, const std::vector<ImageView>& windows) {
  std::vector<double> row(windows[0].cols);
  const auto count = static_cast<double>(static_cast<Index>(windows.size()) * windows[0].rows * windows[0].cols);
  for (Index c = 0; c < windows[0].channels; ++c) {
    // Summed about the first sample, so that the mean of a constant is exact.
    read_row(windows[0], 0, c, row.data());
    const double first = row[0];
    double mean = 0;
    for (const ImageView& window : windows) {
      for (Index y = 0; y < window.rows; ++y) {
        read_row(window, y, c, row.data());
        for (const double sample : row) mean += (sample - first) / count;
      }
    }
    component.centre[c] = first + mean;
  }
  return component;
}

Decorrelation decorrelate(const std::vector<ImageView>& windows, const std::vector<double>& sigmas,
                          const std::vector<ImageView>& noise) {
  Decorrelation result;
  std::vector<Component> channels;
  for (Index c = 0; c < windows[0].channels; ++c) {
    Component channel = lone_channel(windows, c);
    const double sigma =
        sigmas.empty() ? deviation_of_noise(channel, windows, noise) / channel.from_channel[c] : sigmas[c];
    result.sigmas.push_back(sigma);
    if (!std::isfinite(1 / sigma)) continue;
    channel.from_channel[c] = 1 / sigma;
    channel.to_channel[c] = sigma;
    channels.push_back(channel);
  }
  if (channels.size() <= 1) {
    result.components = std::move(channels);
    return result;
  }

  const Matrix axes = eigensystem(difference_covariance(channels, windows)).vectors;
  for (Index axis = axes.cols() - 1; axis >= 0; --axis) {
    Component mixed{};
    for (Index k = 0; k < axes.rows(); ++k) {
      for (Index c = 0; c < kMaxMixed; ++c) {
        mixed.centre[c] += channels[k].centre[c];
        mixed.from_channel[c] += axes(k, axis) * channels[k].from_channel[c];
        mixed.to_channel[c] += axes(k, axis) * channels[k].to_channel[c];
      }
    }
    // Measured again, because the channels' noise need not be independent.
    const double deviation = sigmas.empty() ? deviation_of_noise(mixed, windows, noise) : 1;
    if (deviation > kMinComponentNoise) result.components.push_back(scaled_to_noise(mixed, deviation));
  }
  return result;
}

double power(const Component& component, const std::vector<ImageView>& windows) {
  double sum = 0;
  for (const ImageView& window : windows) {
    const PlaneRegion region = read_component(component, window, whole(window));
    for (Index y = 0; y < window.rows; ++y) sum += row_products({region.at(y, 0), 1, window.cols, 0})(0, 0);
  }
  return sum / static_cast<double>(static_cast<Index>(windows.size()) * windows[0].rows * windows[0].cols);
}

}  // namespace ondelet::restore
