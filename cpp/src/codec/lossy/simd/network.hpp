#pragma once

#include <cstddef>
#include <cstdint>

#include "codec/lossy/simd/diagonal.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::kernels {

/// Four channels of one position, the first in the low byte.
using Group = std::uint32_t;

/// output = clamp((sum * scale >> 16) + offset, 0, 255), where the sum of the bias and each weight * input wraps to 16
/// signed bits: without VNNI, wider sums take twice the multiplications. Inputs are unsigned bytes and weights signed
/// ones. The magnitudes of each even and odd pair of weights add up to at most 128, so that no instruction saturates.
struct NetworkLayer {
  int groups = 0;
  /// A multiple of 4.
  int outputs = 0;
  /// Indexed [group][output].
  const Group* weights = nullptr;
  /// The same after `cross`.
  const Group* crossed = nullptr;
  const std::int16_t* biases = nullptr;
  const std::int16_t* scales = nullptr;
  const std::int16_t* offsets = nullptr;
  /// 128 times the sum of each output's weights, wrapped: what is lost by taking inputs as signed, from 128.
  const std::int16_t* midpoint_sums = nullptr;
};

/// Lets two outputs share a 32-bit lane, the even one in its low half. `even` then weighs a group as it is, and `odd`
/// weighs it with its halves exchanged.
static inline void cross(Group& even, Group& odd) {
  const Group turned = even >> 16 | odd << 16;
  even = (even & 0xFFFF) | (odd & 0xFFFF0000);
  odd = turned;
}

struct NetworkKernels {
  /// Reads four maps for each group. A byte v becomes 2|v| where its byte of `magnitudes` is set, and else v + 128.
  void (*gather)(const std::int8_t* const* maps, const Group* magnitudes, int groups, const Diagonal& diagonal,
                 Group* out, std::ptrdiff_t out_stride);
  /// Positions `first` to `first + count` of each input and output group; `count` is a multiple of `kStrip`.
  void (*layer)(const NetworkLayer& layer, const Group* const* inputs, std::ptrdiff_t first, std::ptrdiff_t count,
                Group* out, std::ptrdiff_t out_stride);
  /// row += scale * (that channel of `groups` - 128), times `scales` unless that is null.
  void (*add_channel)(const Group* groups, int channel, float scale, const float* scales, std::ptrdiff_t count,
                      float* row);
};

template <>
inline constexpr bool kUsesDotProducts<NetworkKernels> = true;

}  // namespace ondelet::kernels
