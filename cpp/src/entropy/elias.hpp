#pragma once

// Elias's gamma code (1975), for integers from 1 up.

#include <cstdint>

#include "base/integers.hpp"
#include "entropy/bit_stream.hpp"

namespace ondelet::entropy {

inline void write_gamma(BitWriter& writer, std::uint64_t value) {
  writer.bits(0, bit_width(value) - 1);
  writer.bits(value, bit_width(value));
}

inline std::uint64_t read_gamma(BitReader& reader) {
  int zeros = 0;
  while (!reader.bit()) check_bitstream(++zeros < 64, "a number is too long");
  return std::uint64_t{1} << zeros | reader.bits(zeros);
}

}  // namespace ondelet::entropy
