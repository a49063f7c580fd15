#pragma once

// A Wiener pass over groups of similar patches, with covariances taken from an earlier estimate of the image. The
// filter combines a group's patches, as in Herbreteau and Kervrann's NL-Ridge.

#include <vector>

#include "base/task_context.hpp"
#include "restore/denoise/components.hpp"
#include "restore/simd/denoise.hpp"

namespace ondelet::restore {

constexpr int kGroupPasses = 2;
/// Groups are gathered round the patches of a grid with this spacing.
constexpr Index kGroupSpacing = 4;
/// The farthest pixel that a result depends on.
constexpr Index kGroupReach = 2 * kernels::PatchGroup::kRadius + kernels::PatchGroup::kSide - 2;
/// The largest offset between two patches of a group.
constexpr Index kMaxLag = 2 * kernels::PatchGroup::kRadius - 1;
constexpr Index kLags = 2 * kMaxLag + 1;

/// The noise's autocorrelation over ±kMaxLag along both axes, row by row; empty for white noise.
using Autocorrelation = std::vector<float>;

/// Of a component of some windows of noise.
Autocorrelation autocorrelation(const Component& component, const std::vector<ImageView>& windows);

struct GroupPlane {
  const PlaneRegion* noisy;
  /// The earlier estimate. It covers the same area as `noisy`, `kGroupReach` more than what is asked for.
  const PlaneRegion* pilot;
  const Autocorrelation* autocorrelation;
};

/// The noise of each plane over `area`, which lies in `image`. The planes share their groups.
std::vector<PlaneRegion> group_noise(const std::vector<GroupPlane>& planes, int pass, const Rect& image,
                                     const Rect& area, const TaskContext& context);

}  // namespace ondelet::restore
