#pragma once

// The vectors of this coder's kernels. Its blocks and stripes fill 32 bytes, so wider registers would not help.

#include <utility>

#include "simd/vector.hpp"

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace ondelet::kernels::fastest {
namespace {

constexpr int kBytes = kVectorBytes < 32 ? kVectorBytes : 32;

template <class T>
using Lanes = Vector<T, kBytes>;
template <class T>
constexpr int kCount = kBytes / static_cast<int>(sizeof(T));

template <class T>
inline Lanes<T> load_lanes(const T* source) {
  return load<T, kBytes>(source);
}

template <class T>
inline Lanes<T> all(T value) {
  return value - Lanes<T>{};
}

/// 0, 1, 2, ...
template <class T>
inline Lanes<T> lane_numbers() {
  Lanes<T> numbers{};
  for (int lane = 0; lane < kCount<T>; ++lane) numbers[lane] = static_cast<T>(lane);
  return numbers;
}

/// One lane for each byte.
template <class T>
inline Lanes<T> widen_bytes(const std::uint8_t* bytes) {
#ifdef __AVX2__
  const auto* const source = reinterpret_cast<const __m128i*>(bytes);
  if constexpr (sizeof(T) == 2) return bit_cast<Lanes<T>>(_mm256_cvtepu8_epi16(_mm_loadu_si128(source)));
  return bit_cast<Lanes<T>>(_mm256_cvtepu8_epi32(_mm_loadl_epi64(source)));
#else
  const auto narrow = load<std::uint8_t, kCount<T>>(bytes);
  return __builtin_convertvector(narrow, Lanes<T>);
#endif
}

inline bool all_set(Lanes<std::int32_t> conditions) {
#ifdef __AVX2__
  return _mm256_movemask_epi8(bit_cast<__m256i>(conditions)) == -1;
#else
  const auto halves = bit_cast<Lanes<std::int64_t>>(conditions);
  return (halves[0] & halves[1]) == -1;
#endif
}

/// One byte for each lane, which must fit it.
inline void store_bytes(std::uint8_t* bytes, Lanes<std::int32_t> lanes) {
#ifdef __AVX2__
  const auto wide = bit_cast<__m256i>(lanes);
  const __m128i shorts = _mm_packs_epi32(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));
  _mm_storel_epi64(reinterpret_cast<__m128i*>(bytes), _mm_packus_epi16(shorts, shorts));
#else
  using Bytes = Vector<std::uint8_t, kCount<std::int32_t>>;
  store(bytes, __builtin_convertvector(lanes, Bytes));
#endif
}

template <class Pattern, class V, int... lane>
inline V shuffle_by(V a, V b, std::integer_sequence<int, lane...> /*lanes*/) {
  return __builtin_shufflevector(a, b, Pattern::template kSource<lane, sizeof...(lane)>...);
}

/// Lane i of the result is lane `Pattern::kSource<i, lanes>` of `a` followed by `b`.
template <class Pattern, class V>
inline V shuffle(V a, V b) {
  return shuffle_by<Pattern>(a, b, std::make_integer_sequence<int, sizeof a / sizeof a[0]>{});
}

/// The lower (0) or upper (1) halves of both, in turns.
template <int half>
struct Interleave {
  template <int lane, int lanes>
  static constexpr int kSource = half * lanes / 2 + lane / 2 + lane % 2 * lanes;
};

/// The even (0) or odd (1) lanes of both.
template <int parity>
struct Alternate {
  template <int lane, int lanes>
  static constexpr int kSource = 2 * lane + parity;
};

}  // namespace
}  // namespace ondelet::kernels::fastest
