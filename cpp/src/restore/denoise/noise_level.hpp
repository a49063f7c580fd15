#pragma once

#include <vector>

#include "restore/plane_region.hpp"

namespace ondelet::restore {

/// The standard deviation of white noise in some windows of an image, all of one size. It is
/// the level of the floor among the eigenvalues of the patches' covariance (Chen, Zhu and Heng 2015). Clipped and
/// masked parts are passed over, and an image that is nearly all like that has no noise.
double noise_level(const std::vector<PlaneRegion>& windows);

}  // namespace ondelet::restore
