#pragma once

#include <cstdint>

namespace ondelet::codec::exact {

/// Folds a value into a hash, whose top bits are the well-mixed ones. The factor is 2^64 over the golden ratio.
constexpr std::uint64_t hashed(std::uint64_t state, std::uint64_t value) {
  return ((state << 32 | state >> 32) ^ value) * 0x9E3779B97F4A7C15;
}

}  // namespace ondelet::codec::exact
