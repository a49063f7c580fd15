#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "entropy/symbol_io.hpp"

namespace ondelet::codec::lossy {

using entropy::SymbolReader;
using entropy::SymbolWriter;

/// A logit is a byte, 128 + 8 log2 of the odds. So they are 2^((byte - 128) / 8).
constexpr double odds_of(int byte) {
  constexpr double kEighths[8] = {1, 1.0905, 1.1892, 1.2968, 1.4142, 1.5422, 1.6818, 1.834};
  return kEighths[byte % 8] * (1U << (byte / 8)) / 65536;
}

constexpr std::uint16_t rounded_probability(double probability) {
  return static_cast<std::uint16_t>(1 + (entropy::kCertain - 2) * probability);
}

/// A logit may be moved this far, and then counts as held within 0 and 255.
constexpr int kMaxLogitGain = 64;

inline constexpr auto kPaddedProbabilities = [] {
  std::array<std::uint16_t, 256 + 2 * kMaxLogitGain> table{};
  for (int i = 0; i < 256 + 2 * kMaxLogitGain; ++i) {
    const double odds = odds_of(std::clamp(i - kMaxLogitGain, 0, 255));
    table[i] = rounded_probability(odds / (1 + odds));
  }
  return table;
}();
inline constexpr const std::uint16_t* kProbabilities = &kPaddedProbabilities[kMaxLogitGain];

}  // namespace ondelet::codec::lossy
