#pragma once

// A reader and a writer of decisions with one interface, so that each part of the syntax is written once. Both are
// given the value to write, and return the value that the stream holds.

#include <algorithm>
#include <array>
#include <cstdint>

#include "entropy/range_coder.hpp"

namespace ondelet::codec::lossy {

/// The odds that a byte stands for: 2^((byte - 128) / 8).
constexpr double odds_of(int byte) {
  constexpr double kEighths[8] = {1, 1.0905, 1.1892, 1.2968, 1.4142, 1.5422, 1.6818, 1.834};
  return kEighths[byte % 8] * (1U << (byte / 8)) / 65536;
}

constexpr std::uint16_t rounded_probability(double probability) {
  return static_cast<std::uint16_t>(1 + (entropy::kCertain - 2) * probability);
}

/// Odds may be moved this far, and then count as held within 0 and 255.
constexpr int kMostDrift = 64;

inline constexpr auto kPaddedProbabilities = [] {
  std::array<std::uint16_t, 256 + 2 * kMostDrift> table{};
  for (int i = 0; i < 256 + 2 * kMostDrift; ++i) {
    const double odds = odds_of(std::clamp(i - kMostDrift, 0, 255));
    table[i] = rounded_probability(odds / (1 + odds));
  }
  return table;
}();
inline constexpr const std::uint16_t* kProbabilities = &kPaddedProbabilities[kMostDrift];

struct Writer {
  entropy::RangeEncoder coder;

  bool bit(bool value, std::uint32_t probability) {
    coder.encode_bit(value, probability);
    return value;
  }
  std::uint64_t bits(std::uint64_t value, int count) {
    coder.encode_bits(value, count);
    return value & ((std::uint64_t{1} << count) - 1);
  }
};

struct Reader {
  entropy::RangeDecoder coder;

  bool bit(bool /*value*/, std::uint32_t probability) { return coder.decode_bit(probability); }
  std::uint64_t bits(std::uint64_t /*value*/, int count) { return coder.decode_bits(count); }
};

}  // namespace ondelet::codec::lossy
