#pragma once

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "codec/exact/simd/predictor.hpp"
#include "simd/vector.hpp"

namespace ondelet::codec::exact::predictor {

using kernels::bit_cast;
using kernels::kLanes;
using kernels::load;
using kernels::max;
using kernels::min;
using kernels::splat;
using kernels::store;
using kernels::Vector;

using Float = Vector<float>;
using Int = Vector<std::int32_t>;
using Unsigned = Vector<std::uint32_t>;
constexpr int kWidth = kLanes<float>;

constexpr Integers kLaneNumbers = {{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}};

/// The register of lanes that starts at `first`. With `load`, g++ 12 would copy some through the stack under AVX2.
template <class T>
static inline Vector<T> get(const Lanes<T>& lanes, int first) {
  return *reinterpret_cast<const Vector<T>*>(lanes.lane + first);
}

template <class T>
static inline void put(Lanes<T>& lanes, int first, Vector<T> value) {
  *reinterpret_cast<Vector<T>*>(lanes.lane + first) = value;
}

/// Reads, at step `t`, from a place given for step 0.
template <class T>
static inline Vector<T> at_step(const T* place, int t, int first) {
  return load(reinterpret_cast<const T*>(reinterpret_cast<const char*>(place) + t * std::ptrdiff_t{sizeof(Column)}) +
              first);
}

static inline Unsigned value_near(const Stripe& stripe, int t, int first, int down, int right) {
  return load(stripe.columns[t + right + kLag * down].value + kRowsAbove + first + down);
}

static inline Float error_near(const Stripe& stripe, int t, int first, int down, int right) {
  return load(stripe.columns[t + right + kLag * down].error + kRowsAbove + first + down);
}

static inline Float to_float(Int value) { return __builtin_convertvector(value, Float); }
static inline Int truncated(Float value) { return __builtin_convertvector(value, Int); }
static inline Float difference(Unsigned a, Unsigned b) { return to_float(bit_cast<Int>(a - b)); }
static inline Float size_of(Float value) { return bit_cast<Float>(bit_cast<Int>(value) & 0x7FFFFFFF); }
static inline Float masked(Float value, Int mask) { return bit_cast<Float>(bit_cast<Int>(value) & mask); }

// Both turn NaN into the bound. g++ 12 would spend a comparison and a blend on each.
static inline Float at_least(Float value, float least) {
#ifdef __AVX512F__
  return _mm512_maskz_max_ps(0xFFFF, value, splat(least));
#elif defined(__AVX2__)
  return _mm256_max_ps(value, splat(least));
#else
  return max(value, splat(least));
#endif
}

static inline Float at_most(Float value, float most) {
#ifdef __AVX512F__
  return _mm512_maskz_min_ps(0xFFFF, value, splat(most));
#elif defined(__AVX2__)
  return _mm256_min_ps(value, splat(most));
#else
  return min(value, splat(most));
#endif
}

static inline Float limited(Float value, float least, float most) { return at_most(at_least(value, least), most); }

static inline bool any(Int flags) {
#ifdef __AVX512F__
  return _mm512_movepi32_mask(bit_cast<__m512i>(flags)) != 0;
#elif defined(__AVX2__)
  return _mm256_movemask_ps(bit_cast<__m256>(flags)) != 0;
#else
  const auto halves = bit_cast<Vector<std::uint64_t> >(flags);
  return (halves[0] | halves[1]) != 0;
#endif
}

static inline Float square_root(Float value) {
#ifdef __AVX512F__
  return _mm512_maskz_sqrt_ps(0xFFFF, value);
#elif defined(__AVX2__)
  return _mm256_sqrt_ps(value);
#else
  for (int i = 0; i < kWidth; ++i) value[i] = __builtin_sqrtf(value[i]);
  return value;
#endif
}

/// Straight lines between the powers of two, read off a float's bits.
static inline Float rough_log2(Float value) { return to_float(bit_cast<Int>(value) - 0x3F800000) * 0x1p-23F; }
static inline Float rough_exp2(Float value) { return bit_cast<Float>(truncated(value * 0x1p23F) + 0x3F800000); }

}  // namespace ondelet::codec::exact::predictor
