#pragma once

// What the lossy coder's kernels share: bytes in 32-bit lanes, and the walk over a diagonal.

#ifdef __AVX2__
#include <immintrin.h>
#elif defined(__x86_64__)
#include <emmintrin.h>
#endif

#include "codec/lossy/simd/diagonal.hpp"
#include "simd/vector.hpp"

namespace ondelet::kernels {

using Ints = Vector<std::int32_t>;
using Floats = Vector<float>;
constexpr int kWordLanes = kLanes<std::int32_t>;

static inline Floats to_floats(Ints value) { return __builtin_convertvector(value, Floats); }
static inline Ints truncated(Floats value) { return __builtin_convertvector(value, Ints); }
static inline Ints magnitude(Ints value) { return value < 0 ? -value : value; }
static inline Floats magnitude(Floats value) { return bit_cast<Floats>(bit_cast<Ints>(value) & 0x7FFFFFFF); }

/// `size` must be 0 where `value` is.
static inline Ints with_sign_of(Ints value, Ints size) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  return bit_cast<Ints>(_mm256_sign_epi32(bit_cast<__m256i>(size), bit_cast<__m256i>(value)));
#else
  return value < 0 ? -size : size;
#endif
}

/// Each byte in the low bits of a lane, the rest zero.
static inline Ints load_raw_bytes(const std::int8_t* source) {
#ifdef __AVX512F__
  return bit_cast<Ints>(_mm512_maskz_cvtepu8_epi32(0xFFFF, bit_cast<__m128i>(load<std::int8_t, 16>(source))));
#elif defined(__AVX2__)
  return bit_cast<Ints>(_mm256_cvtepu8_epi32(_mm_loadu_si64(source)));
#else
  using Bytes = Vector<std::int8_t>;
  using Shorts = Vector<std::int16_t>;
  std::int32_t word = 0;
  __builtin_memcpy(&word, source, sizeof word);
  const auto shorts = bit_cast<Shorts>(__builtin_shufflevector(bit_cast<Bytes>(Ints{word}), Bytes{}, 0, 16, 1, 17, 2,
                                                               18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
  return bit_cast<Ints>(__builtin_shufflevector(shorts, Shorts{}, 0, 8, 1, 9, 2, 10, 3, 11));
#endif
}

static inline Ints load_bytes(const std::int8_t* source) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  return bit_cast<Ints>(_mm256_cvtepi8_epi32(_mm_loadu_si64(source)));
#else
  return (load_raw_bytes(source) ^ 128) - 128;
#endif
}

/// For lanes from -128 to 127.
static inline void store_bytes(std::int8_t* target, Ints value) {
#if defined(__x86_64__) && !defined(__AVX512F__)
  __m128i halves[2] = {};
  __builtin_memcpy(halves, &value, sizeof value);
  const __m128i shorts = _mm_packs_epi32(halves[0], halves[1]);
  const __m128i bytes = _mm_packs_epi16(shorts, shorts);
  __builtin_memcpy(target, &bytes, kWordLanes);
#else
  store(target, __builtin_convertvector(value, Vector<std::int8_t, kWordLanes>));
#endif
}

/// In steps, the value that a quantiser of the trellis gives to an index that is not negative.
static inline Ints value_of(Ints index, Ints quantizer) { return max(2 * index - quantizer, Ints{}); }

static inline Ints lane_numbers() {
  static constexpr std::int32_t kRamp[kStrip] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load(kRamp);
}

/// All ones in the lanes of columns `column` on that lie in [first, end).
static inline Ints inside(int column, int first, int end) {
  const auto places = bit_cast<Vector<std::uint32_t>>(lane_numbers() + (column - first));
  return places < static_cast<std::uint32_t>(end - first);
}

/// Calls `work(column, entry)` for each vector of a diagonal, `entry` being its place in a list of values.
template <class Work>
static inline void for_each_vector(const Diagonal& diagonal, Work work) {
  const int count = diagonal.count;
  const int* strips = diagonal.strips;
  for (int n = 0; n < count; ++n) {
    for (int lane = 0; lane < kStrip; lane += kWordLanes) work(strips[n] + lane, n * kStrip + lane);
  }
}

}  // namespace ondelet::kernels
