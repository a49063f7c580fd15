#pragma once

// What a `NoiseModel` holds, and how it is estimated.

#include <cstdint>
#include <vector>

#include "ondelet/denoise.hpp"
#include "restore/denoise/components.hpp"
#include "restore/denoise/directional.hpp"
#include "restore/denoise/groups.hpp"

namespace ondelet::restore {

/// The margin of a tile grows with the filters, and its memory with the square of that.
constexpr Index kMaxDenoisingTaps = 20;

struct PlaneStatistics {
  Component component{};
  DirectionalModel directional;
  Autocorrelation autocorrelation;
};

struct Statistics {
  struct Settings {
    Effort effort;
    DenoiseMethod method;
    int group_passes;
    std::int16_t white;
    std::int16_t packets;
    /// With slabs, those of the image times `slices`.
    Index channels;
    Index slices;
    double sigma;
  };
  Settings settings{};
  Wavelet wavelet{"haar"};
  std::optional<PhotonNoise> photon_noise;
  /// For each run of `kMaxMixed` channels.
  std::vector<std::vector<PlaneStatistics>> runs;

  DirectionalEstimator estimator() const {
    return {settings.method, wavelet, settings.white != 0, settings.packets != 0};
  }
};

/// One for each channel, or none.
std::vector<double> checked_sigmas(const DenoiseOptions& options, Index channels);

/// For Gaussian noise in images. It ignores photon noise and volumes, which slabs.hpp reduces to that.
Statistics estimate_statistics(const ArrayView& image, const DenoiseOptions& options, const TaskContext& context);

Bytes save_statistics(const Statistics& statistics);
Statistics load_statistics(ByteView bytes);

}  // namespace ondelet::restore
