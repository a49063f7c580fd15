#pragma once

// Elias's universal codes (1975), for integers from 1 up.

#include <cstdint>

#include "base/integers.hpp"
#include "entropy/bit_stream.hpp"

namespace ondelet::entropy {

constexpr int gamma_length(std::uint64_t value) { return 2 * bit_width(value) - 1; }

inline void write_gamma(BitWriter& writer, std::uint64_t value) {
  writer.bits(0, bit_width(value) - 1);
  writer.bits(value, bit_width(value));
}

inline std::uint64_t read_gamma(BitReader& reader) {
  int zeros = 0;
  while (!reader.bit()) require_sound(++zeros < 64, "a number is too long");
  return std::uint64_t{1} << zeros | reader.bits(zeros);
}

inline void write_delta(BitWriter& writer, std::uint64_t value) {
  write_gamma(writer, bit_width(value));
  writer.bits(value, bit_width(value) - 1);
}

inline std::uint64_t read_delta(BitReader& reader) {
  const std::uint64_t low_bits = read_gamma(reader) - 1;
  require_sound(low_bits < 64, "a number is too long");
  return std::uint64_t{1} << low_bits | reader.bits(static_cast<int>(low_bits));
}

}  // namespace ondelet::entropy
