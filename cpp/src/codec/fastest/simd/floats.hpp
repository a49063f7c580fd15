#pragma once

// Vectors of doubles, and of the bits of the three float types, which are named by an unsigned integer of their size.

#include "codec/fastest/simd/lanes.hpp"

namespace ondelet::kernels::fastest {
namespace {

using Doubles = Lanes<double>;
using Longs = Lanes<std::uint64_t>;
constexpr int kDoubles = kCount<double>;
/// As many lanes as `Doubles` has.
template <class T>
using Few = Vector<T, kDoubles * sizeof(T)>;

/// Adding this rounds a magnitude under 2^51 to a whole number, and leaves that plus 2^51 in the fraction's bits.
constexpr double kRounder = 0x1.8p52;
constexpr std::uint64_t kFractionMask = (std::uint64_t{1} << 52) - 1;
constexpr std::uint64_t kSignBit = std::uint64_t{1} << 63;
constexpr std::uint64_t kUnitLastPlace = std::uint64_t{1023 + 52} << 52;

inline Doubles size_of(Doubles value) { return bit_cast<Doubles>(bit_cast<Longs>(value) & ~kSignBit); }

template <class T>
inline Longs to_longs(Few<T> narrow) {
#ifdef __AVX2__
  if constexpr (sizeof(T) == 2) {
    return bit_cast<Longs>(_mm256_cvtepu16_epi64(_mm_cvtsi64_si128(bit_cast<std::int64_t>(narrow))));
  }
  if constexpr (sizeof(T) == 4) return bit_cast<Longs>(_mm256_cvtepu32_epi64(bit_cast<__m128i>(narrow)));
#endif
  return __builtin_convertvector(narrow, Longs);
}

/// Exact, but for the payloads of NaN.
template <class Bits>
inline Doubles value_of(Few<Bits> bits) {
  if constexpr (sizeof(Bits) == 8) {
    return bit_cast<Doubles>(bits);
  } else if constexpr (sizeof(Bits) == 4) {
#ifdef __AVX2__
    return _mm256_cvtps_pd(bit_cast<__m128>(bits));
#else
    return __builtin_convertvector(bit_cast<Few<float>>(bits), Doubles);
#endif
  } else {
    // A half's fields, moved to a double's places, need only another bias. A denormal gets a leading bit to take off.
    const Longs wide = to_longs<Bits>(bits);
    const auto biased = bit_cast<Doubles>(((wide & 0x7FFF) << 42) + (std::uint64_t{1023 - 15} << 52));
    const Doubles size = biased < 0x1p-14 ? 2 * biased - 0x1p-14 : biased >= 0x1p16 ? all(__builtin_inf()) : biased;
    return bit_cast<Doubles>(bit_cast<Longs>(size) | (wide & 0x8000) << 48);
  }
}

/// The nearest float, ties to even.
template <class Bits>
inline Few<Bits> nearest(Doubles value) {
  if constexpr (sizeof(Bits) == 8) {
    return bit_cast<Few<Bits>>(value);
  } else if constexpr (sizeof(Bits) == 4) {
    return bit_cast<Few<Bits>>(__builtin_convertvector(value, Few<float>));
  } else {
    // Adding 2^42 times the power of two below leaves the half's significand in the lowest bits.
    const Doubles size = min(size_of(value), all(0x1p16));
    const Longs power = bit_cast<Longs>(max(size, all(0x1p-14))) & ~kFractionMask;
    const Longs significand = bit_cast<Longs>(size + bit_cast<Doubles>(power) * 0x1p42) & 0xFFF;
    const Longs bits = (power >> 42) - ((1023 - 14) << 10) + significand;
    return __builtin_convertvector(bits | (bit_cast<Longs>(value) >> 48 & 0x8000), Few<Bits>);
  }
}

}  // namespace
}  // namespace ondelet::kernels::fastest
