#include "codec/lossy/simd/network.hpp"

#include "codec/lossy/simd/network_sums.hpp"

namespace ondelet::kernels {
namespace {

/// The high half of each signed product.
inline Pairs scaled(Pairs sums, Pairs scales) {
#ifdef __AVX512F__
  return bit_cast<Pairs>(_mm512_mulhi_epi16(bit_cast<__m512i>(sums), bit_cast<__m512i>(scales)));
#elif defined(__AVX2__)
  return bit_cast<Pairs>(_mm256_mulhi_epi16(bit_cast<__m256i>(sums), bit_cast<__m256i>(scales)));
#elif defined(__x86_64__)
  return bit_cast<Pairs>(_mm_mulhi_epi16(bit_cast<__m128i>(sums), bit_cast<__m128i>(scales)));
#else
  using Wide = Vector<std::int32_t, 2 * kVectorBytes>;
  const Wide products =
      __builtin_convertvector(bit_cast<Shorts>(sums), Wide) * __builtin_convertvector(bit_cast<Shorts>(scales), Wide);
  return __builtin_convertvector(products >> 16, Pairs);
#endif
}

#if defined(__AVX2__) && !defined(__AVX512F__)
/// Interleaves the two quarters of each half of a vector.
inline Pairs interleaved_quarters(Pairs pairs) {
  return __builtin_shufflevector(pairs, pairs, 0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15);
}
#endif

/// Four outputs, each held within 0 and 255.
inline Groups packed(Pairs first, Pairs second) {
#ifdef __AVX512F__
  const __m512i bytes = _mm512_packus_epi16(bit_cast<__m512i>(first), bit_cast<__m512i>(second));
  return bit_cast<Groups>(
      _mm512_shuffle_epi8(bytes, _mm512_set4_epi32(0x0F0E0706, 0x0D0C0504, 0x0B0A0302, 0x09080100)));
#elif defined(__AVX2__)
  const auto bytes = bit_cast<Pairs>(_mm256_packus_epi16(bit_cast<__m256i>(first), bit_cast<__m256i>(second)));
  return bit_cast<Groups>(interleaved_quarters(bytes));
#else
  const auto bytes = [](Pairs pairs) {
    const auto held = bit_cast<Groups>(min(max(bit_cast<Shorts>(pairs), Shorts{}), splat<std::int16_t>(255)));
    return held | held >> 8;
  };
  return (bytes(first) & 0xFFFF) | bytes(second) << 16;
#endif
}

/// A block of sums that stays in registers: `outputs` channels from `output` on, for `vectors` of positions.
template <int outputs, int vectors>
[[gnu::always_inline]] inline void layer_block(const NetworkLayer& layer, const Group* const* inputs, int output,
                                               std::ptrdiff_t position, Group* out, std::ptrdiff_t out_stride) {
  Sums<outputs, vectors> sums(layer, output);
  const Group* weights = sums.weights_of(layer) + output;
  const Group* const* end = inputs + layer.groups;
  do {
    sums.add(*inputs + position, weights);
    weights += layer.outputs;
  } while (++inputs != end);
  out += output / 4 * out_stride + position;
#pragma GCC unroll 4
  for (int o = 0; o < outputs; o += 4, out += out_stride) {
    Pairs results[vectors][2];
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      const int first = output + o + 2 * half;
      const Pairs scales = pair_at(layer.scales + first);
      const Pairs offsets = pair_at(layer.offsets + first);
      for (int v = 0; v < vectors; ++v) results[v][half] = scaled(sums.pair(o + 2 * half, v), scales) + offsets;
    }
    for (int v = 0; v < vectors; ++v) store(out + v * kWordLanes, packed(results[v][0], results[v][1]));
  }
}

template <int vectors>
[[gnu::always_inline]] inline void layer_positions(const NetworkLayer& layer, const Group* const* inputs,
                                                   std::ptrdiff_t position, Group* out, std::ptrdiff_t out_stride) {
  int output = 0;
  if constexpr (kTarget == CpuLevel::avx2) {
    for (; layer.outputs - output >= 12 && layer.outputs - output != 16; output += 12) {
      layer_block<12, vectors>(layer, inputs, output, position, out, out_stride);
    }
  }
  for (; output + 8 <= layer.outputs; output += 8) {
    layer_block<8, vectors>(layer, inputs, output, position, out, out_stride);
  }
  if (output < layer.outputs) layer_block<4, vectors>(layer, inputs, output, position, out, out_stride);
}

void run_layer(const NetworkLayer& given, const Group* const* inputs, std::ptrdiff_t first, std::ptrdiff_t count,
               Group* out, std::ptrdiff_t out_stride) {
  const NetworkLayer layer = given;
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

/// A byte v becomes 2|v| where `wanted` is set, and else v + 128.
inline Groups as_inputs(Groups raw, Groups wanted) {
  using Signed = Vector<std::int8_t>;
  const auto bytes = bit_cast<Signed>(raw);
  const Signed sizes = bytes < 0 ? -bytes : bytes;
  using Bytes = Vector<std::uint8_t>;
  return bit_cast<Groups>(bit_cast<Signed>(wanted) < 0 ? bit_cast<Bytes>(sizes) + bit_cast<Bytes>(sizes)
                                                       : bit_cast<Bytes>(bytes) ^ 128);
}

/// One strip of four maps, as groups.
inline void gather_strip(const std::int8_t* const* maps, std::ptrdiff_t place, Groups wanted, Group* out) {
#ifdef __AVX512F__
  // Each map fills a quarter of the vector. Its words go to the four quarters, and each quarter is then transposed.
  __m512i rows = _mm512_setzero_si512();
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    rows = _mm512_mask_broadcast_i32x4(rows, 15 << (4 * i), bit_cast<__m128i>(load<std::int8_t, 16>(maps[i] + place)));
  }
  const auto words = bit_cast<Groups>(rows);
  const Groups spread = __builtin_shufflevector(words, words, 0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
  const __m512i order = _mm512_set4_epi32(0x0F0B0703, 0x0E0A0602, 0x0D090501, 0x0C080400);
  store(out, as_inputs(bit_cast<Groups>(_mm512_shuffle_epi8(bit_cast<__m512i>(spread), order)), wanted));
#elif defined(__AVX2__)
  const auto two_maps = [&](int low, int high) {
    return _mm256_inserti128_si256(_mm256_castsi128_si256(bit_cast<__m128i>(load<std::int8_t, 16>(maps[low] + place))),
                                   bit_cast<__m128i>(load<std::int8_t, 16>(maps[high] + place)), 1);
  };
  const __m256i even = two_maps(0, 2);
  const __m256i odd = two_maps(1, 3);
  const auto interleaved = [&](__m256i pairs) {
    const auto halves = bit_cast<Pairs>(_mm256_permute4x64_epi64(pairs, 0xD8));
    return as_inputs(bit_cast<Groups>(interleaved_quarters(halves)), wanted);
  };
  store(out, interleaved(_mm256_unpacklo_epi8(even, odd)));
  store(out + kWordLanes, interleaved(_mm256_unpackhi_epi8(even, odd)));
#else
  for (int lane = 0; lane < kStrip; lane += kWordLanes) {
    Groups raw = {};
    for (int i = 0; i < 4; ++i) raw |= bit_cast<Groups>(load_raw_bytes(maps[i] + place + lane)) << (8 * i);
    store(out + lane, as_inputs(raw, wanted));
  }
#endif
}

void gather(const std::int8_t* const* maps, const Group* magnitudes, int groups, const Diagonal& diagonal, Group* out,
            std::ptrdiff_t out_stride) {
  const Diagonal walk = diagonal;
  for (int n = 0; n < walk.count; ++n) {
    const std::ptrdiff_t place = walk.offset + walk.strips[n];
    for (std::ptrdiff_t group = 0; group < groups; ++group) {
      gather_strip(maps + 4 * group, place, splat(magnitudes[group]), out + group * out_stride + n * kStrip);
    }
  }
}

void add_channel(const Group* __restrict groups, int channel, float scale, const float* __restrict scales,
                 std::ptrdiff_t count, float* __restrict row) {
  const auto correction = [&](std::ptrdiff_t x) {
    return scale * static_cast<float>(static_cast<int>((groups[x] >> (8 * channel)) & 255) - 128);
  };
  if (scales == nullptr) {
    for (std::ptrdiff_t x = 0; x < count; ++x) row[x] += correction(x);
  } else {
    for (std::ptrdiff_t x = 0; x < count; ++x) row[x] += correction(x) * scales[x];
  }
}

}  // namespace

template <>
const NetworkKernels& compiled<NetworkKernels, kTarget>() {
  static constexpr NetworkKernels kKernels{gather, run_layer, add_channel};
  return kKernels;
}

}  // namespace ondelet::kernels
