#include "codec/fastest/enc/simd/quantize.hpp"

#include "codec/fastest/simd/activity.hpp"

namespace ondelet::kernels {
namespace fastest {
namespace {

constexpr int kFloats = kCount<float>;

inline Floats floats_of(Ints value) { return __builtin_convertvector(value, Floats); }
inline Ints truncated(Floats value) { return __builtin_convertvector(value, Ints); }

/// The bits of the coefficients from column x on, with zeros right of the band.
inline Ints bits_at(const float* row, int x, int cols) {
  const auto bits = bit_cast<Ints>(load_lanes(row + x));
  return x + kFloats <= cols ? bits : bits & (lane_numbers<std::int32_t>() < cols - x);
}

void guess(const ValuePlane& plane, const Coefficients& band, const DeadZone& zone, int top, std::uint8_t* flags) {
  const int rows = min(kBlockRows, band.rows - top);
  const int cols = plane.cols;
  const std::ptrdiff_t stride = band.stride;
  const float* const first = band.data + top * stride;
  const auto limit = bit_cast<Ints>(all(zone.guess / band.per_step));
  const Floats per_step = all(band.per_step);
  const Floats rounding = all(1 - zone.guess);
  const Floats cap = all(static_cast<float>(plane.cap));
  for (int left = 0; left < cols; left += kBlockCols) {
    // Positive floats are ordered as their bits are.
    Ints largest{};
    if (rows == kBlockRows && left + kBlockCols <= cols) {
      for (int y = 0; y < kBlockRows; ++y) {
        for (int x = 0; x < kBlockCols; x += kFloats) {
          largest = max(largest, bit_cast<Ints>(load_lanes(first + y * stride + left + x)) & INT32_MAX);
        }
      }
    } else {
      largest = limit;
    }
    const bool may_be_coded = !all_set(largest < limit);
    flags[left / kBlockCols] = may_be_coded;
    for (int y = 0; may_be_coded && y < rows; ++y) {
      const auto magnitudes = [&](int x) {
        const auto size = bit_cast<Floats>(bits_at(first + y * stride, x, cols) & INT32_MAX);
        return bit_cast<Shorts>(truncated(min(size * per_step + rounding, cap)));
      };
      for (int x = left; x < left + kBlockCols; x += kSpan) {
        store(plane.magnitudes + (top + y) * plane.pitch + x,
              shuffle<Alternate<0>>(magnitudes(x), magnitudes(x + kFloats)));
      }
    }
  }
}

void quantize(const ValuePlane& plane, const Coefficients& band, const DeadZone& given_zone, const CodedRow& blocks,
              float* gains, std::uint32_t* indices, std::uint8_t* flags) {
  const DeadZone zone = given_zone;
  const int cols = plane.cols;
  const std::ptrdiff_t pitch = plane.pitch;
  const auto end = min<std::ptrdiff_t>(blocks.y + kBlockRows, band.rows);
  const Floats per_step = all(band.per_step);
  // Even columns lack the neighbours beside them, but have more weight above. A sum that overflows is only
  // a poor guess.
  const Shorts beside = spread({static_cast<std::uint16_t>(plane.weights.beside / 2), plane.weights.beside});
  const Shorts below = all(plane.weights.above.odd);
  // A float's bits are near 2^23 (log2 + 127).
  const float fall = zone.slope * 0x1p-23F;
  const float start = zone.quiet + 127 * zone.slope;
  __builtin_memset(gains, 0, sizeof(float) * blocks.blocks * kBlockCols / 2);
  for (std::ptrdiff_t y = blocks.y; y < end; ++y) {
    const RowActivity causal(plane, y);
    const float* const row = band.data + y * band.stride;
    const std::uint16_t* const magnitudes = plane.magnitudes + y * pitch;
    for_each_span(blocks, [&](int x, int i) {
      const std::uint16_t* const at = magnitudes + x;
      const auto activity = bit_cast<Pairs>(bit_cast<Shorts>(causal.at(x)) + below * load_lanes(at + pitch) +
                                            beside * (load_lanes(at - 1) + load_lanes(at + 1)));
      Floats gain = load_lanes(gains + i);
      const auto index = [&](Ints bits, Pairs around) {
        const Floats size = min(bit_cast<Floats>(bits & INT32_MAX) * per_step, all(0x1p30F));
        const Floats threshold =
            max(start - fall * floats_of(bit_cast<Ints>(floats_of(bit_cast<Ints>(around | 1)))), all(zone.least));
        gain += max(size - threshold, Floats{});
        const Ints whole = truncated(size + (1 - threshold));
        const Ints sign = bits >> 31;
        return (whole ^ sign) - sign;
      };
      const Ints first = bits_at(row, x, cols);
      const Ints second = bits_at(row, x + kFloats, cols);
      const Ints even = index(shuffle<Alternate<0>>(first, second), activity & 0xFFFF);
      const Ints odd = index(shuffle<Alternate<1>>(first, second), activity >> 16);
      store(gains + i, gain);
      store(indices + y * pitch + x, shuffle<Interleave<0>>(even, odd));
      store(indices + y * pitch + x + kFloats, shuffle<Interleave<1>>(even, odd));
    });
  }
  for (int block = 0; block < blocks.blocks; ++block) {
    const float* const each = gains + block * kBlockCols / 2;
    if (((each[0] + each[4]) + (each[1] + each[5])) + ((each[2] + each[6]) + (each[3] + each[7])) > zone.block)
      continue;
    flags[blocks.lefts[block] / kBlockCols] = 0;
    for (std::ptrdiff_t y = blocks.y; y < end; ++y) {
      __builtin_memset(plane.magnitudes + y * pitch + blocks.lefts[block], 0, 2 * kBlockCols);
    }
  }
}

constexpr QuantizeKernels kKernels{guess, quantize};

}  // namespace
}  // namespace fastest

template <>
const fastest::QuantizeKernels& compiled<fastest::QuantizeKernels, kTarget>() {
  return fastest::kKernels;
}

}  // namespace ondelet::kernels
