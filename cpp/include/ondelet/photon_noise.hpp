#pragma once

#include "ondelet/array.hpp"

namespace ondelet {

/// The noise of a detector that counts photons: a sample whose mean is x has the variance
/// `gain` (x - `offset`) + `read_noise`². All three are in the samples' own units.
struct PhotonNoise {
  double gain = 1;
  double offset = 0;
  double read_noise = 0;

  /// From one image or stack, laid out as in denoise.hpp; its channels share the result. An image cannot tell the read
  /// noise from the offset, so `offset` is where the variance would vanish, and `read_noise` is 0. Throws
  /// `ArgumentError` if the noise does not measurably grow with the signal.
  static PhotonNoise estimate(const ArrayView& image);
};

}  // namespace ondelet
