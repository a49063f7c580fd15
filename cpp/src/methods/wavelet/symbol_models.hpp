#pragma once

// Binarisations with adaptive models, for any `Io` of entropy/symbol_io.hpp or methods/wavelet/embedded_io.hpp.

#include <array>
#include <cstdint>

#include "entropy/symbol_io.hpp"

namespace ondelet::methods {

using entropy::AdaptiveBit;
using entropy::BitCounter;
using entropy::SymbolReader;
using entropy::SymbolWriter;

/// A number below 2^31 - 1: Elias's gamma code of one more, its width and first bit learnt.
class NumberModel {
 public:
  template <class Io>
  std::int32_t code(Io& io, std::int32_t value) {
    const std::uint32_t word = static_cast<std::uint32_t>(value) + 1;
    int low_bits = 0;
    while (low_bits < kMaxBits && io.bit(word >> (low_bits + 1) != 0, wider_[low_bits])) ++low_bits;
    if (low_bits == 0) return 0;
    const int rest = low_bits - 1;
    const std::uint32_t top = io.bit((word >> rest) & 1, first_bit_[rest]) ? 3 : 2;
    return static_cast<std::int32_t>((top << rest | io.bits(word & ((1U << rest) - 1), rest)) - 1);
  }

 private:
  static constexpr int kMaxBits = 30;

  std::array<AdaptiveBit, kMaxBits> wider_;
  std::array<AdaptiveBit, kMaxBits> first_bit_;
};

/// A number in [0, count), by halving. The first `depth` halvings are learnt; a lone value costs nothing.
template <int depth>
class ChoiceModel {
 public:
  template <class Io>
  std::int32_t code(Io& io, std::int32_t value, std::int32_t count) {
    std::int32_t first = 0;
    for (std::size_t node = 1; count > 1;) {
      const std::int32_t half = count / 2;
      const bool is_upper = value >= first + half;
      const bool upper = node < upper_.size() ? io.bit(is_upper, upper_[node]) : io.bits(is_upper, 1);
      node = 2 * node + static_cast<std::size_t>(upper);
      first += upper ? half : 0;
      count = upper ? count - half : half;
    }
    return first;
  }

 private:
  std::array<AdaptiveBit, std::size_t{1} << depth> upper_;
};

/// A sign, given the signs (-1, 0 or 1) of what lies beside it and above it. Opposite cases share a model.
class SignModel {
 public:
  template <class Io>
  bool code(Io& io, bool negative, int beside, int above) {
    const int pattern = 3 * beside + above;
    const bool flipped = pattern < 0;
    return io.bit(negative != flipped, differs_[flipped ? -pattern : pattern]) != flipped;
  }

 private:
  std::array<AdaptiveBit, 5> differs_;
};

constexpr int sign_of(std::int32_t value) { return static_cast<int>(value > 0) - static_cast<int>(value < 0); }

}  // namespace ondelet::methods
