#pragma once

// Histogram packing: keys that use few of their values are replaced by their places among those.

#include <cstdint>
#include <vector>

#include "codec/fastest/enc/simd/keys.hpp"
#include "ondelet/plane.hpp"

namespace ondelet::codec::fastest {

/// Returns the palette of keys in that range, and writes their places, if that pays. `places` may be `keys`.
std::vector<std::uint32_t> pack_keys(const std::uint16_t* keys, Index count, kernels::fastest::KeyRange range,
                                     std::uint16_t* places);
std::vector<std::uint32_t> pack_keys(const std::uint32_t* keys, Index count, std::uint16_t* places);

/// The i-th of some places in [0, count) that follow no pattern of rows or columns.
inline Index scattered(Index i, Index count) {
  const auto fraction = static_cast<std::uint32_t>(static_cast<std::uint32_t>(i) * 0x9E3779B1U + 0x80000000U);
  return static_cast<Index>(std::uint64_t{fraction} * static_cast<std::uint64_t>(count) >> 32);
}

}  // namespace ondelet::codec::fastest
