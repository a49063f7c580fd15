#pragma once

#include <vector>

#include "base/image.hpp"
#include "ondelet/photon_noise.hpp"

namespace ondelet::restore {

/// Refuses a gain that is not positive, and the like.
void check_photon_noise(const PhotonNoise& noise);

/// Fits a line to the noise's variance against the mean, in the blocks of some windows that hold little else.
PhotonNoise fit_photon_noise(const std::vector<ImageView>& windows);

/// The generalised Anscombe transform, after which the noise has a variance of about 1.
void stabilize(const PhotonNoise& noise, double* samples, Index count);
/// From the mean of stabilised samples to the mean of the samples themselves, which the algebraic inverse would put
/// too low.
void unstabilize(const PhotonNoise& noise, double* samples, Index count);

}  // namespace ondelet::restore
