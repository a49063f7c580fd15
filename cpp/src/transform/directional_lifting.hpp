#pragma once

// Adaptive directional lifting (Fang, Yuan and Song), for T = float or double. Each level lifts along the rows and then
// down the columns, every block along its own slope. No bit depends on the CPU or the threads.

#include <array>
#include <vector>

#include "base/task_context.hpp"
#include "ondelet/transforms.hpp"

namespace ondelet::transform {

constexpr int kSteepestSlope = 4;
/// The paper's multipliers for the two maps, and our delta. Both are for samples that span 255.
constexpr std::array<double, 2> kSlopeLagrangian{12.5, 5};
constexpr double kSmoothness = 2;

struct DirectionalLifting {
  Wavelet wavelet{"cdf5/3"};
  Index block = 16;
  /// All but `lagrange` take the place of the first step.
  DirectionalLiftingOptions::Interpolation interpolation = DirectionalLiftingOptions::Interpolation::lagrange;
  double smoothness = kSmoothness;
};

/// Refuses a wavelet, block or smoothness that cannot be used.
void check(const DirectionalLifting& lifting);

/// The wavelet that it amounts to in smooth areas, whose norms its bands have.
Wavelet smooth_area_wavelet(const DirectionalLifting& lifting);

/// Maps of the right size for each level, the finest first, with every slope zero.
std::vector<LevelSlopes> flat_slopes(Index rows, Index cols, Index block, int levels);

/// These work in place, with the bands packed as in pyramid.hpp. This one chooses the slopes as it goes, by equation
/// 2.5. It counts 1 bit for the slope of the block to the left, 2 for that of the block above, and 5 for any other.
template <class T>
std::vector<LevelSlopes> analyze_choosing_slopes(const DirectionalLifting& lifting, int levels,
                                                 const std::array<double, 2>& lagrangian, PlaneView<T> plane,
                                                 const TaskContext& context = {});

/// These two refuse maps of the wrong size, and slopes that are too steep.
template <class T>
void analyze_along_slopes(const DirectionalLifting& lifting, const std::vector<LevelSlopes>& slopes, PlaneView<T> plane,
                          const TaskContext& context = {});
template <class T>
void synthesize_along_slopes(const DirectionalLifting& lifting, const std::vector<LevelSlopes>& slopes,
                             PlaneView<T> plane, const TaskContext& context = {});

}  // namespace ondelet::transform
