#pragma once

#include "codec/level.hpp"
#include "codec/quantization.hpp"

namespace ondelet::codec {

/// The level whose low bands `lift_white` takes.
constexpr int kWhiteLevel = 1;

/// Makes wide areas of pure white a little brighter still, so that the decoder clips the coarse levels' ripples away
/// and a white background stays white. Their borders are left alone, and so are highlights.
void lift_white(const Level& level, const Quantization& quantization, int bit_depth);

}  // namespace ondelet::codec
