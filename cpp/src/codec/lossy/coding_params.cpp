#include "codec/lossy/coding_params.hpp"

#include <algorithm>

namespace ondelet::codec::lossy {

// One network serves many bands, and learns from four bytes how this one differs:
//  0. its level, up to the fifth;
//  1. whether its plane is alone or the second chroma, since those share the networks of luma and the first chroma;
//  2. how much coarser the next level's step is than its own, which scales all that the low band tells;
//  3. the same for the plane that it is mostly predicted from, or, for luma, for the first chroma.
// The last two count 64ths of an octave from 128.
SubbandFeatures CodingParams::subband_features(int level, int plane, int detail) const {
  const auto relative = [&](int other_level, int other_plane) {
    const int difference = weight(other_level, other_plane, 0) - weight(level, plane, detail);
    return static_cast<std::uint8_t>(128 + 4 * std::clamp(difference, -24, 24));
  };
  const bool unusual = planes == 1 || plane == 2;
  return {static_cast<std::uint8_t>(48 * std::min(level, 4)), static_cast<std::uint8_t>(unusual ? 128 : 0),
          relative(level + 1, plane), relative(level, plane == 0 ? std::min(1, planes - 1) : 0)};
}

}  // namespace ondelet::codec::lossy
