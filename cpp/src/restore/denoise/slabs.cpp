#include "restore/denoise/slabs.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "base/buffer.hpp"
#include "base/check.hpp"
#include "restore/denoise/photon.hpp"
#include "restore/images.hpp"

namespace ondelet::restore {
namespace {

/// How many of a stack's images make one volume.
Index volume_depth(const ArrayView& image, const Axes& axes, bool volume) {
  if (!volume) return 1;
  require(!axes.stack.empty(), "volume: needs an axis of slices before the rows and columns");
  return image.shape[axes.stack.back()];
}

/// Packed slabs. Each holds its planes one after another, the slices of a channel together.
class SlabBuffer {
 public:
  SlabBuffer(Index count, Index channels, Index slices, Index rows, Index cols)
      : count_(count),
        slices_(slices),
        planes_(channels * slices),
        rows_(rows),
        cols_(cols),
        samples_(checked_product(checked_product(count, planes_), rows * cols)) {}

  double* row(Index slab, Index channel, Index slice, Index y) {
    return samples_.data() + ((slab * planes_ + channel * slices_ + slice) * rows_ + y) * cols_;
  }

  void read(Index slab, Index slice, const ImageView& image, const std::optional<PhotonNoise>& noise) {
    for (Index line = 0; line < image.channels * rows_; ++line) {
      double* samples = row(slab, line / rows_, slice, line % rows_);
      read_row(image, line % rows_, line / rows_, samples);
      if (noise) stabilize(*noise, samples, cols_);
    }
  }

  template <class View>
  View view() {
    constexpr Index kSize = sizeof(double);
    const Index plane = rows_ * cols_ * kSize;
    return {samples_.data(),
            SampleType::float64,
            {count_, rows_, cols_, planes_},
            {planes_ * plane, cols_ * kSize, kSize, plane}};
  }

 private:
  Index count_;
  Index slices_;
  Index planes_;
  Index rows_;
  Index cols_;
  Buffer<double> samples_;
};

/// The root mean square of the noise in some windows.
double mean_deviation(const PhotonNoise& noise, const std::vector<ImageView>& windows) {
  double sum = 0;
  Index count = 0;
  for (const ImageView& window : windows) {
    std::vector<double> row(window.cols);
    for (Index line = 0; line < window.channels * window.rows; ++line, count += window.cols) {
      read_row(window, line % window.rows, line / window.rows, row.data());
      for (const double sample : row) sum += sample - noise.offset;
    }
  }
  const double signal = std::max(0.0, sum / static_cast<double>(std::max<Index>(count, 1)));
  return std::hypot(std::sqrt(noise.gain * signal), noise.read_noise);
}

/// Where no noise was found, as in padding or saturation, the samples keep their bits. The unbiased inverse would move
/// them, and a double does not hold every integer.
void restore_unchanged(const double* changes, const ImageView& image, const MutableImageView& out, Index y,
                       Index channel) {
  for (Index x = 0; x < image.cols; ++x) {
    if (changes[x] == 0) std::memcpy(out.at(y, x, channel), image.at(y, x, channel), size_of(image.type));
  }
}

}  // namespace

Statistics estimate_slab_statistics(const ArrayView& image, const DenoiseOptions& options, const TaskContext& context) {
  const bool photons = options.photon_noise || options.estimate_photon_noise;
  require(!options.noise, "noise is given with ", photons ? "photon_noise" : "volume", ", which needs white noise");
  require(!photons || options.sigma.empty(), "sigma and photon_noise are both given: give at most one");
  if (options.photon_noise) check_photon_noise(*options.photon_noise);
  const Stack stack = input_stack("image", image);
  const Axes& axes = stack.axes();
  const std::vector<double> sigmas = checked_sigmas(options, axes.channels);
  require_finite("image", stack);

  // The sample is of slabs that do not overlap.
  const Index depth = std::max<Index>(1, volume_depth(image, axes, options.volume));
  const Index slices = std::min(depth, kSlabSlices);
  const Index per_volume = depth / slices;
  std::vector<ImageView> windows;
  for (const auto& [slab, area] : NoiseModel::windows(axes.images / depth * per_volume, axes.rows, axes.cols)) {
    const Index first = slab / per_volume * depth + slab % per_volume * slices;
    for (Index z = 0; z < slices; ++z) windows.push_back(stack.image(first + z).crop(area));
  }
  std::optional<PhotonNoise> noise = options.photon_noise;
  if (photons && !noise) noise = fit_photon_noise(windows);
  const auto count = static_cast<Index>(windows.size());
  const ImageView shape = windows.empty() ? ImageView() : windows[0];
  SlabBuffer sample(count / slices, axes.channels, slices, shape.rows, shape.cols);
  for (Index i = 0; i < count; ++i) sample.read(i / slices, i % slices, windows[i], noise);

  DenoiseOptions gaussian = options;
  gaussian.sigma.assign(noise ? 1 : 0, 1);
  for (const double sigma : sigmas) gaussian.sigma.insert(gaussian.sigma.end(), slices, sigma);
  Statistics statistics = estimate_statistics(sample.view<ArrayView>(), gaussian, context);
  statistics.settings.slices = slices;
  statistics.photon_noise = noise;
  if (noise) statistics.settings.sigma = mean_deviation(*noise, windows);
  return statistics;
}

void denoise_slabs(const Statistics& statistics, const ArrayView& image, const MutableStack& out,
                   const SlabDenoiser& denoise) {
  const Stack stack = input_stack("image", image);
  const Axes& axes = stack.axes();
  if (axes.samples() == 0) return;
  const Index slices = statistics.settings.slices;
  const Index depth = volume_depth(image, axes, slices > 1);
  require(depth >= slices, "image has ", depth, " slices: must have at least the model's ", slices);
  const Index per_volume = depth - slices + 1;

  SlabBuffer noisy(1, axes.channels, slices, axes.rows, axes.cols);
  SlabBuffer clean(1, axes.channels, slices, axes.rows, axes.cols);
  // Slice z gathers at z % slices, until no later slab holds it. Changes are summed, not values, so that a sample
  // without noise stays exactly as it is.
  SlabBuffer changes(1, axes.channels, slices, axes.rows, axes.cols);
  std::vector<double> weights(slices);
  const Index count = axes.images / depth * per_volume;
  for (Index number = 0; number < count; ++number) {
    const Index start = number % per_volume;
    const Index first = number / per_volume * depth + start;
    for (Index k = 0; k < slices; ++k) noisy.read(0, k, stack.image(first + k), statistics.photon_noise);
    denoise(noisy.view<ArrayView>(), clean.view<MutableArrayView>(), number, count);
    for (Index k = 0; k < slices; ++k) {
      // A slice is estimated best in the middle of a slab.
      const auto weight = static_cast<double>(std::min(k + 1, slices - k));
      double& total = weights[(start + k) % slices];
      const bool is_new = total == 0;
      const bool is_done = k == 0 || start + 1 == per_volume;
      total += weight;
      for (Index line = 0; line < axes.channels * axes.rows; ++line) {
        const Index c = line / axes.rows;
        const Index y = line % axes.rows;
        double* before = noisy.row(0, c, k, y);
        const double* after = clean.row(0, c, k, y);
        double* change = changes.row(0, c, (start + k) % slices, y);
        for (Index x = 0; x < axes.cols; ++x) change[x] = (is_new ? 0 : change[x]) + weight * (after[x] - before[x]);
        if (!is_done) continue;
        for (Index x = 0; x < axes.cols; ++x) before[x] += change[x] / total;
        if (statistics.photon_noise) unstabilize(*statistics.photon_noise, before, axes.cols);
        write_row(before, out.image(first + k), y, c);
        restore_unchanged(change, stack.image(first + k), out.image(first + k), y, c);
      }
      if (is_done) total = 0;
    }
  }
}

}  // namespace ondelet::restore
