#pragma once

// The multiplications of a network's layer, as each instruction set does them best.

#ifdef __ARM_FEATURE_DOTPROD
#include <arm_neon.h>
#endif

#include "codec/lossy/simd/network.hpp"
#include "codec/lossy/simd/strips.hpp"

namespace ondelet::kernels {
namespace {

using Groups = Vector<Group>;

/// An even output in the low half of each 32-bit lane, and the next in the high half. Unsigned, so that sums wrap.
using Pairs = Vector<std::uint16_t>;
using Shorts = Vector<std::int16_t>;

inline Pairs pair_at(const std::int16_t* values) {
  Group both = 0;
  __builtin_memcpy(&both, values, sizeof both);
  return bit_cast<Pairs>(splat(both));
}

#ifdef __AVX512VNNI__

/// The sums of some outputs, for some vectors of positions.
template <int outputs, int vectors>
struct Sums {
  Groups sums[outputs][vectors];

  Sums(const NetworkLayer& layer, int first) {
    const std::int16_t* const biases = layer.biases + first;
#pragma GCC unroll 8
    for (int o = 0; o < outputs; ++o) {
      for (int v = 0; v < vectors; ++v) sums[o][v] = splat<Group>(biases[o]);
    }
  }
  static const Group* weights_of(const NetworkLayer& layer) { return layer.weights; }
  void add(const Group* inputs, const Group* weights) {
    Groups x[vectors];
    for (int v = 0; v < vectors; ++v) x[v] = load(inputs + v * kWordLanes);
#pragma GCC unroll 8
    for (int o = 0; o < outputs; ++o) {
      const Groups weight = splat(weights[o]);
      for (int v = 0; v < vectors; ++v) sums[o][v] = add_products(sums[o][v], x[v], weight);
    }
  }
  Pairs pair(int o, int v) const {
    const __m512i low_to_high = _mm512_set4_epi32(0x0D0C0000, 0x09080000, 0x05040000, 0x01000000);
    return bit_cast<Pairs>(_mm512_mask_shuffle_epi8(bit_cast<__m512i>(sums[o][v]), 0xCCCCCCCCCCCCCCCC,
                                                    bit_cast<__m512i>(sums[o + 1][v]), low_to_high));
  }

  /// Adds to each lane the four products of its unsigned `inputs` and signed `weights`.
  static Groups add_products(Groups sum, Groups inputs, Groups weights) {
    // With the intrinsic, g++ 12 copies every sum to another register and back.
    asm("vpdpbusd %2, %1, %0" : "+v"(sum) : "v"(inputs), "v"(weights));
    return sum;
  }
};

#elif defined(__ARM_FEATURE_DOTPROD)

/// The sums of some outputs, for some vectors of positions. NEON's dot product takes two signed bytes, so the inputs
/// are counted from 128, and the sums start with what that leaves out.
template <int outputs, int vectors>
struct Sums {
  int32x4_t sums[outputs][vectors];

  Sums(const NetworkLayer& layer, int first) {
#pragma GCC unroll 8
    for (int o = 0; o < outputs; ++o) {
      for (int v = 0; v < vectors; ++v)
        sums[o][v] = vdupq_n_s32(layer.biases[first + o] + layer.midpoint_sums[first + o]);
    }
  }
  static const Group* weights_of(const NetworkLayer& layer) { return layer.weights; }
  void add(const Group* inputs, const Group* weights) {
    int8x16_t x[vectors];
    for (int v = 0; v < vectors; ++v) x[v] = bit_cast<int8x16_t>(load(inputs + v * kWordLanes) ^ 0x80808080U);
#pragma GCC unroll 2
    for (int o = 0; o < outputs; o += 4) {
      const auto four = bit_cast<int8x16_t>(load(weights + o));
#pragma GCC unroll 2
      for (int v = 0; v < vectors; ++v) {
        sums[o][v] = vdotq_laneq_s32(sums[o][v], x[v], four, 0);
        sums[o + 1][v] = vdotq_laneq_s32(sums[o + 1][v], x[v], four, 1);
        sums[o + 2][v] = vdotq_laneq_s32(sums[o + 2][v], x[v], four, 2);
        sums[o + 3][v] = vdotq_laneq_s32(sums[o + 3][v], x[v], four, 3);
      }
    }
  }
  Pairs pair(int o, int v) const {
    return bit_cast<Pairs>(vtrn1q_s16(bit_cast<int16x8_t>(sums[o][v]), bit_cast<int16x8_t>(sums[o + 1][v])));
  }
};

#else

/// Adds to each half of a lane the two products of its unsigned `inputs` and signed `weights`.
inline Pairs add_products(Pairs sums, Groups inputs, Groups weights) {
#ifdef __AVX2__
  // With intrinsics, g++ 12 copies the sums from register to register, and spills some.
  Pairs products;
  asm("vpmaddubsw %3, %2, %1; vpaddw %1, %0, %0" : "+v"(sums), "=&v"(products) : "v"(inputs), "v"(weights));
  return sums;
#else
  const auto x = bit_cast<Pairs>(inputs);
  return sums + (x & 255) * bit_cast<Pairs>(bit_cast<Shorts>(weights << 8) >> 8) +
         (x >> 8) * bit_cast<Pairs>(bit_cast<Shorts>(weights) >> 8);
#endif
}

inline Groups halves_exchanged(Groups x) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  const auto halves = bit_cast<Pairs>(x);
  return bit_cast<Groups>(
      __builtin_shufflevector(halves, halves, 1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14));
#else
  return x << 16 | x >> 16;
#endif
}

/// The sums of some outputs, for some vectors of positions.
template <int outputs, int vectors>
struct Sums {
  Pairs sums[outputs / 2][vectors];

  Sums(const NetworkLayer& layer, int first) {
    const std::int16_t* const biases = layer.biases + first;
#pragma GCC unroll 8
    for (int o = 0; o < outputs; o += 2) {
      for (int v = 0; v < vectors; ++v) sums[o / 2][v] = pair_at(biases + o);
    }
  }
  static const Group* weights_of(const NetworkLayer& layer) { return layer.crossed; }
  void add(const Group* inputs, const Group* weights) {
    Groups x[vectors];
    for (int v = 0; v < vectors; ++v) x[v] = load(inputs + v * kWordLanes);
#pragma GCC unroll 2
    for (int turn = 0; turn < 2; ++turn) {
#pragma GCC unroll 8
      for (int o = 0; o < outputs; o += 2) {
        const Groups weight = splat(weights[o + turn]);
        for (int v = 0; v < vectors; ++v) sums[o / 2][v] = add_products(sums[o / 2][v], x[v], weight);
      }
      for (int v = 0; v < vectors; ++v) x[v] = halves_exchanged(x[v]);
    }
  }
  Pairs pair(int o, int v) const { return sums[o / 2][v]; }
};

#endif

}  // namespace
}  // namespace ondelet::kernels
