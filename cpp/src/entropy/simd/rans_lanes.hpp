#pragma once

// The few steps of rANS that each instruction set does in its own way. AVX2 holds a group in one register and NEON in
// two. SSE2 cannot shift lanes by different counts, so it and every other CPU take one lane at a time.

#include "entropy/simd/rans.hpp"
#include "simd/vector.hpp"

#ifdef __AVX2__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace ondelet::kernels::rans {
namespace {

#ifdef __AVX2__
constexpr int kWidth = 8;
#elif defined(__aarch64__)
constexpr int kWidth = 4;
#else
constexpr int kWidth = 1;
#endif
constexpr int kParts = kGroup / kWidth;

#if defined(__AVX2__) || defined(__aarch64__)

using Ints = Vector<std::int32_t, 4 * kWidth>;
using Words = Vector<std::uint32_t, 4 * kWidth>;
using Floats = Vector<float, 4 * kWidth>;

/// For each mask of the lanes that move a word: the bytes to shuffle. An index of 0x80 gives a zero.
struct Shuffles {
  /// From consecutive words to the low halves of those lanes.
  alignas(32) std::uint8_t spread[1 << kWidth][4 * kWidth] = {};
  /// From one word for each lane to consecutive words, which end where the vector does.
  alignas(16) std::uint8_t collect[1 << kWidth][2 * kWidth] = {};

  constexpr Shuffles() {
    for (int mask = 0; mask < 1 << kWidth; ++mask) {
      for (std::uint8_t& index : spread[mask]) index = 0x80;
      for (int lane = 0, word = 0; lane < kWidth; ++lane) {
        if ((mask >> lane & 1) == 0) continue;
        for (int byte = 0; byte < 2; ++byte) {
          spread[mask][4 * lane + byte] = 2 * word + byte;
          collect[mask][2 * (kWidth - __builtin_popcount(mask) + word) + byte] = 2 * lane + byte;
        }
        ++word;
      }
    }
  }
};
constexpr Shuffles kShuffles;

inline Floats to_float(Ints value) { return __builtin_convertvector(value, Floats); }

/// For a quotient under 2^21. Three roundings move it by less than a half, so the estimate is right or one too large.
inline Ints divide(Ints value, Ints divisor) {
  const Ints estimate = __builtin_convertvector(to_float(value) / to_float(divisor) + 0.5F, Ints);
  return estimate +
         (bit_cast<Ints>(bit_cast<Words>(value) - bit_cast<Words>(estimate) * bit_cast<Words>(divisor)) >> 31);
}

#endif

#ifdef __AVX2__

inline __m128i load_128(const void* source) { return _mm_loadu_si128(static_cast<const __m128i*>(source)); }
inline __m128i load_64(const void* source) { return _mm_loadl_epi64(static_cast<const __m128i*>(source)); }
inline int mask_of(Ints condition) { return _mm256_movemask_ps(bit_cast<__m256>(condition)); }
inline bool any(Ints condition) { return mask_of(condition) != 0; }

inline Ints widen(const std::uint8_t* bytes) { return bit_cast<Ints>(_mm256_cvtepu8_epi32(load_64(bytes))); }

inline bool any_set(Ints bits) { return _mm256_testz_si256(bit_cast<__m256i>(bits), bit_cast<__m256i>(bits)) == 0; }
inline Words size_of(Ints value) { return bit_cast<Words>(_mm256_abs_epi32(bit_cast<__m256i>(value))); }

/// The tables of `count` contexts, which is at most 32.
template <int count>
inline void choose(const TableMap& map, const std::uint8_t* contexts, std::uint8_t* tables) {
  using Bytes = Vector<std::uint8_t, 32>;
  const Bytes indices =
      count == kGroup ? bit_cast<Bytes>(_mm256_castsi128_si256(load_64(contexts))) : load<std::uint8_t, 32>(contexts);
  const auto half = [&](int first, Bytes within) {
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_128(map.of + first)), bit_cast<__m256i>(within));
  };
  const __m256i found = half(0, indices + 0x70) | half(16, indices - 16);
  __builtin_memcpy(tables, &found, count);
}

/// Eight loads are quicker than the gather instruction on AMD's CPUs, and on those of Intel that mitigate Downfall.
template <class At>
inline Words blend_lanes(At at) {
  const __m256i low = _mm256_blend_epi32(_mm256_blend_epi32(at(0), at(1), 2), _mm256_blend_epi32(at(2), at(3), 8), 12);
  const __m256i high =
      _mm256_blend_epi32(_mm256_blend_epi32(at(4), at(5), 32), _mm256_blend_epi32(at(6), at(7), 128), 192);
  return bit_cast<Words>(_mm256_blend_epi32(low, high, 240));
}

inline Words gather_from(const std::uint32_t* table, const std::uint32_t* index) {
  return blend_lanes([&](int lane) { return _mm256_set1_epi32(table[index[lane]]); });
}

inline Words gather(const std::uint32_t* table, Ints index) {
  const auto pairs = bit_cast<Vector<std::uint64_t, 32>>(index);
  return blend_lanes([&](int lane) {
    return _mm256_set1_epi32(table[static_cast<std::uint32_t>(pairs[lane / 2] >> (lane % 2 * 32))]);
  });
}

inline Ints refill(Ints state, const std::uint8_t*& at) {
  const Ints low = state < kMinState;
  const int mask = mask_of(low);
  const __m256i words = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_128(at)),
                                            bit_cast<__m256i>(load<std::uint8_t, 32>(kShuffles.spread[mask])));
  at += 2 * __builtin_popcount(mask);
  return state << (low & 16) | bit_cast<Ints>(words);
}

inline Ints flush(Ints state, Ints full, std::uint16_t*& words) {
  const int mask = mask_of(full);
  const auto low = bit_cast<__m256i>(state & 0xFFFF);
  const __m128i packed = _mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256(low, 1));
  store(words - kWidth, _mm_shuffle_epi8(packed, load_128(kShuffles.collect[mask])));
  words -= __builtin_popcount(mask);
  return state >> (full & 16);
}

#elif defined(__aarch64__)

inline int mask_of(Ints condition) { return vaddvq_s32(bit_cast<int32x4_t>(condition & Ints{1, 2, 4, 8})); }
inline int count_of(int mask) { return static_cast<int>(0x4332322132212110U >> (4 * mask) & 15); }
inline bool any(Ints condition) { return mask_of(condition) != 0; }

inline Ints widen(const std::uint8_t* bytes) { return Ints{bytes[0], bytes[1], bytes[2], bytes[3]}; }

inline bool any_set(Ints bits) { return vmaxvq_u32(bit_cast<uint32x4_t>(bits)) != 0; }
inline Words size_of(Ints value) { return bit_cast<Words>(vabsq_s32(bit_cast<int32x4_t>(value))); }

template <int count>
inline void choose(const TableMap& map, const std::uint8_t* contexts, std::uint8_t* tables) {
  const uint8x16x2_t both = {{vld1q_u8(map.of), vld1q_u8(map.of + 16)}};
  for (int i = 0; i < count; i += 8) vst1_u8(tables + i, vqtbl2_u8(both, vld1_u8(contexts + i)));
}

inline Words gather_from(const std::uint32_t* table, const std::uint32_t* index) {
  return Words{table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
}

inline Words gather(const std::uint32_t* table, Ints index) {
  return Words{table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
}

inline Ints refill(Ints state, const std::uint8_t*& at) {
  const Ints low = state < kMinState;
  const int mask = mask_of(low);
  const uint8x16_t words = vqtbl1q_u8(vcombine_u8(vld1_u8(at), vdup_n_u8(0)), vld1q_u8(kShuffles.spread[mask]));
  at += 2 * count_of(mask);
  return state << (low & 16) | bit_cast<Ints>(words);
}

inline Ints flush(Ints state, Ints full, std::uint16_t*& words) {
  const int mask = mask_of(full);
  const uint8x8_t packed = vreinterpret_u8_s16(vmovn_s32(bit_cast<int32x4_t>(state)));
  store(words - kWidth, vtbl1_u8(packed, vld1_u8(kShuffles.collect[mask])));
  words -= count_of(mask);
  return state >> (full & 16);
}

#else

using Ints = std::int32_t;
using Words = std::uint32_t;

inline float to_float(Ints value) { return static_cast<float>(value); }
inline Ints divide(Ints value, Ints divisor) { return value / divisor; }
inline bool any(Ints condition) { return condition != 0; }
inline Ints widen(const std::uint8_t* bytes) { return *bytes; }
inline bool any_set(Ints bits) { return bits != 0; }
inline Words size_of(Ints value) { return (static_cast<Words>(value) ^ value >> 31) - (value >> 31); }
inline Words gather_from(const std::uint32_t* table, const std::uint32_t* index) { return table[*index]; }
inline Words gather(const std::uint32_t* table, Ints index) { return table[index]; }

template <int count>
inline void choose(const TableMap& map, const std::uint8_t* contexts, std::uint8_t* tables) {
  for (int i = 0; i < count; ++i) tables[i] = map.of[contexts[i]];
}

// Whether a word moves cannot be predicted, so neither of these branches.
inline Ints refill(Ints state, const std::uint8_t*& at) {
  const Ints low = (state - kMinState) >> 31;
  const Ints word = at[0] | at[1] << 8;
  at += low & 2;
  return state << (low & 16) | (word & low);
}

inline Ints flush(Ints state, Ints full, std::uint16_t*& words) {
  words[-1] = static_cast<std::uint16_t>(state);
  words -= full;
  return state >> (16 * full);
}

#endif

}  // namespace
}  // namespace ondelet::kernels::rans
