#pragma once

#include "base/photon_fit.hpp"

namespace ondelet::restore {

/// The generalised Anscombe transform, after which the noise has a variance of about 1.
void stabilize(const PhotonNoise& noise, double* samples, Index count);
/// From the mean of stabilised samples to the mean of the samples themselves, which the algebraic inverse would put
/// too low.
void unstabilize(const PhotonNoise& noise, double* samples, Index count);

}  // namespace ondelet::restore
