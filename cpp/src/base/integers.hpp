#pragma once

#include <cstdint>

#include "ondelet/plane.hpp"

namespace ondelet {

constexpr Index ceil_div(Index value, Index divisor) { return (value + divisor - 1) / divisor; }
constexpr Index round_up(Index value, Index multiple) { return ceil_div(value, multiple) * multiple; }

/// For a positive divisor, and a value of either sign.
constexpr Index floor_div(Index value, Index divisor) { return value / divisor - (value % divisor < 0); }
constexpr Index floor_mod(Index value, Index divisor) { return value - floor_div(value, divisor) * divisor; }

/// A side divided by 2^times, rounded up.
constexpr Index halved(Index side, int times = 1) { return side == 0 ? 0 : ((side - 1) >> times) + 1; }

/// The bits needed to write `value`; none for 0.
constexpr int bit_width(std::uint64_t value) { return value == 0 ? 0 : 64 - __builtin_clzll(value); }

/// Folds any position into [0, size) by mirroring about the first and last samples.
constexpr Index mirrored(Index position, Index size) {
  if (position >= 0 && position < size) return position;
  if (size == 1) return 0;
  const Index period = 2 * (size - 1);
  const Index folded = (position < 0 ? -position : position) % period;
  return folded < size ? folded : period - folded;
}

/// 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
constexpr std::uint64_t zigzag(std::int64_t value) {
  return (static_cast<std::uint64_t>(value) << 1) ^ static_cast<std::uint64_t>(value >> 63);
}
constexpr std::int64_t unzigzag(std::uint64_t code) {
  return static_cast<std::int64_t>((code >> 1) ^ (0 - (code & 1)));
}

}  // namespace ondelet
