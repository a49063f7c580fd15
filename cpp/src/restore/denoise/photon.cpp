#include "restore/denoise/photon.hpp"

#include <algorithm>
#include <cmath>

#include "restore/images.hpp"

namespace ondelet::restore {
namespace {

/// The read noise's variance, in photons.
double read_variance(const PhotonNoise& noise) { return std::pow(noise.read_noise / noise.gain, 2); }

}  // namespace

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
  return fit_photon_noise(sampled_windows(stack, stack.axes().channels));
}

}  // namespace ondelet
