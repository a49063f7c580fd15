#pragma once

#include <vector>

#include "codec/fastest/exact_format.hpp"

namespace ondelet::codec::fastest {

struct Fit {
  Predictor predictor;
  /// About the bits in the size of a typical residual.
  int error_bits = 0;
};

/// The predictor for these images, which have one size and number of references, from a sample of their keys.
template <class T>
Fit fit_predictor(const std::vector<KeyPlane<T>>& images);

}  // namespace ondelet::codec::fastest
