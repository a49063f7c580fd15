#include "kernels/network.hpp"

#ifdef __aarch64__
#include <arm_neon.h>
#endif

#include "kernels/isa/strips.hpp"

namespace ondelet::kernels {
namespace {

using Groups = Vector<Group>;

/// Adds to each lane the four products of its unsigned `inputs` and signed `weights`.
inline Ints add_products(Ints sums, Groups inputs, Groups weights) {
#ifdef __AVX512VNNI__
  // With the intrinsic, g++ 12 copies every sum to another register and back.
  asm("vpdpbusd %2, %1, %0" : "+v"(sums) : "v"(inputs), "v"(weights));
  return sums;
#elif defined(__AVX512F__)
  const __m512i pairs = _mm512_maddubs_epi16(bit_cast<__m512i>(inputs), bit_cast<__m512i>(weights));
  return sums + bit_cast<Ints>(_mm512_madd_epi16(pairs, _mm512_set1_epi16(1)));
#elif defined(__AVX2__)
  const __m256i pairs = _mm256_maddubs_epi16(bit_cast<__m256i>(inputs), bit_cast<__m256i>(weights));
  return sums + bit_cast<Ints>(_mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
#else
  using Shorts = Vector<std::int16_t>;
  const auto x = bit_cast<Vector<std::uint16_t> >(inputs);
  const Shorts even_weights = bit_cast<Shorts>(weights << 8) >> 8;
  const Shorts pairs =
      bit_cast<Shorts>(x & 255) * even_weights + bit_cast<Shorts>(x >> 8) * (bit_cast<Shorts>(weights) >> 8);
#ifdef __x86_64__
  return sums + bit_cast<Ints>(_mm_madd_epi16(bit_cast<__m128i>(pairs), _mm_set1_epi16(1)));
#elif defined(__aarch64__)
  return vpadalq_s16(sums, pairs);
#else
  return sums + (bit_cast<Ints>(bit_cast<Groups>(pairs) << 16) >> 16) + (bit_cast<Ints>(pairs) >> 16);
#endif
#endif
}

/// A block of sums that stays in registers: `outputs` channels from `output` on, for `vectors` of positions.
template <int outputs, int vectors>
inline void layer_block(const NetworkLayer& layer, const Group* const* inputs, int output, std::ptrdiff_t position,
                        Group* out, std::ptrdiff_t out_stride) {
  Ints sums[outputs][vectors];
#pragma GCC unroll 8
  for (int o = 0; o < outputs; ++o) {
    for (int v = 0; v < vectors; ++v) sums[o][v] = splat(layer.biases[output + o]);
  }
  const Group* weights = layer.weights + output;
  const Group* const* end = inputs + layer.groups;
  do {
    Groups x[vectors];
    for (int v = 0; v < vectors; ++v) x[v] = load(*inputs + position + v * kWordLanes);
#pragma GCC unroll 8
    for (int o = 0; o < outputs; ++o) {
      const Groups weight = splat(weights[o]);
      for (int v = 0; v < vectors; ++v) sums[o][v] = add_products(sums[o][v], x[v], weight);
    }
    weights += layer.outputs;
  } while (++inputs != end);
  const std::int32_t* shifts = layer.shifts + output;
#pragma GCC unroll 2
  for (int o = 0; o < outputs; o += 4) {
#pragma GCC unroll 4
    for (int v = 0; v < vectors; ++v) {
      Groups packed = {};
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) {
        packed |= bit_cast<Groups>(min(max(sums[o + i][v] >> shifts[o + i], Ints{}), splat(255))) << (8 * i);
      }
      store(out + (output + o) / 4 * out_stride + position + v * kWordLanes, packed);
    }
  }
}

template <int vectors>
void layer_positions(const NetworkLayer layer, const Group* const* inputs, std::ptrdiff_t position, Group* out,
                     std::ptrdiff_t out_stride) {
  int output = 0;
  if constexpr (kVectorBytes == 64) {
    for (; output + 8 <= layer.outputs; output += 8) {
      layer_block<8, vectors>(layer, inputs, output, position, out, out_stride);
    }
  }
  for (; output < layer.outputs; output += 4) layer_block<4, vectors>(layer, inputs, output, position, out, out_stride);
}

void run_layer(const NetworkLayer& layer, const Group* const* inputs, std::ptrdiff_t first, std::ptrdiff_t count,
               Group* out, std::ptrdiff_t out_stride) {
  const std::ptrdiff_t end = first + count;
  while (first < end) {
    if constexpr (kVectorBytes == 64) {
      const std::ptrdiff_t left = (end - first) / kWordLanes;
      if (left == 1) {
        layer_positions<1>(layer, inputs, first, out, out_stride);
        return;
      }
      if (left == 3 || left > 4) {
        layer_positions<3>(layer, inputs, first, out, out_stride);
        first += 3 * kWordLanes;
        continue;
      }
    }
    layer_positions<2>(layer, inputs, first, out, out_stride);
    first += 2 * kWordLanes;
  }
}

void gather(const std::int8_t* const* maps, const Group* magnitudes, int groups, const Diagonal& diagonal, Group* out,
            std::ptrdiff_t out_stride) {
  using Signed = Vector<std::int8_t>;
  const Diagonal walk = diagonal;
  for (int group = 0; group < groups; ++group, maps += 4, out += out_stride) {
    const std::int8_t* const sources[4] = {maps[0] + walk.offset, maps[1] + walk.offset, maps[2] + walk.offset,
                                           maps[3] + walk.offset};
    const Groups wanted = splat(magnitudes[group]);
    for_each_vector(walk, [&](int column, int entry) {
      Groups packed = {};
      for (int i = 0; i < 4; ++i) packed |= bit_cast<Groups>(load_raw_bytes(sources[i] + column)) << (8 * i);
      const auto bytes = bit_cast<Signed>(packed);
      // No magnitude passes 127, so doubling whole lanes carries nothing from byte to byte.
      const Groups doubled = bit_cast<Groups>(bytes < 0 ? -bytes : bytes) << 1;
      store(out + entry, (doubled & wanted) | ((packed ^ 0x80808080U) & ~wanted));
    });
  }
}

void add_channel(const Group* __restrict groups, int channel, float scale, std::ptrdiff_t count,
                 float* __restrict row) {
  for (std::ptrdiff_t x = 0; x < count; ++x) {
    row[x] += scale * static_cast<float>(static_cast<int>((groups[x] >> (8 * channel)) & 255) - 128);
  }
}

}  // namespace

template <>
const NetworkKernels& compiled<NetworkKernels, kTarget>() {
  static constexpr NetworkKernels kKernels{gather, run_layer, add_channel};
  return kKernels;
}

}  // namespace ondelet::kernels
