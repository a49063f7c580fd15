#pragma once

// Estimating photon noise, for the denoiser and for the encoder. The result is the same on every CPU.

#include <optional>
#include <utility>
#include <vector>

#include "base/stack.hpp"
#include "ondelet/photon_noise.hpp"

namespace ondelet {

/// About a million pixels of a stack, from which its noise is judged: the number of an image, and an area of it.
std::vector<std::pair<Index, Rect>> sampled_areas(Index images, Index rows, Index cols);
/// The first so many channels of those areas.
std::vector<ImageView> sampled_windows(const Stack& stack, Index channels);

/// Refuses a gain that is not positive, and the like.
void check_photon_noise(const PhotonNoise& noise);

/// Fits a line to the noise's variance against the mean, in the blocks of some windows that hold little else.
PhotonNoise fit_photon_noise(const std::vector<ImageView>& windows, std::optional<double> nodata = std::nullopt);

}  // namespace ondelet
