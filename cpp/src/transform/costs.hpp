#pragma once

#include "ondelet/transforms.hpp"

namespace ondelet::transform {

/// Refuses parameters that make no sense.
void check(const Cost& cost);

/// The cost of one band, for T = float or double, with the same bits on every CPU. Only the rate-distortion cost uses
/// the norm of the band's synthesis function.
template <class T>
double band_cost(const Cost& cost, PlaneView<const T> band, double norm = 1);

}  // namespace ondelet::transform
