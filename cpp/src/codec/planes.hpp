#pragma once

// The terms that the wavelet coders share.

#include <array>

#include "lifting/lifting.hpp"

namespace ondelet::codec {

/// Channels are coded alone or three at a time. Plane 0 is then called luma, and the others chroma.
constexpr int kMaxPlanes = 3;
/// The detail bands of a level, in the order in which they are coded: HL, LH, HH.
constexpr int kDetails = 3;

using Bands = transform::Quad<PlaneView<float>>;
template <class T>
using PerPlane = std::array<T, kMaxPlanes>;

}  // namespace ondelet::codec
