#pragma once

// What a `NoiseModel` holds, and how it is estimated.

#include <vector>

#include "ondelet/denoise.hpp"
#include "restore/denoise/components.hpp"
#include "restore/denoise/directional.hpp"
#include "restore/denoise/groups.hpp"

namespace ondelet::restore {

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
    int white;
    Index channels;
    double sigma;
  };
  Settings settings{};
  /// For each run of `kMaxMixed` channels.
  std::vector<std::vector<PlaneStatistics>> runs;

  DirectionalEstimator estimator() const { return {settings.method, settings.white != 0}; }
};

Statistics estimate_statistics(const ArrayView& image, const DenoiseOptions& options, const TaskContext& context);

Bytes save_statistics(const Statistics& statistics);
Statistics load_statistics(ByteView bytes);

}  // namespace ondelet::restore
