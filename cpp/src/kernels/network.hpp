#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/diagonal.hpp"

namespace ondelet::kernels {

/// Four channels of one position, the first in the low byte.
using Group = std::uint32_t;

/// output = clamp((bias + sum of weight * input) >> shift, 0, 255). Inputs are unsigned bytes and weights signed ones.
/// The magnitudes of each even and odd pair of weights add up to at most 128, so that no instruction set saturates.
struct NetworkLayer {
  int groups = 0;
  /// A multiple of 4.
  int outputs = 0;
  /// Indexed [group][output].
  const Group* weights = nullptr;
  const std::int32_t* biases = nullptr;
  const std::int32_t* shifts = nullptr;
};

struct NetworkKernels {
  /// Reads four maps for each group. A byte v becomes 2|v| where its byte of `magnitudes` is set, and else v + 128.
  void (*gather)(const std::int8_t* const* maps, const Group* magnitudes, int groups, const Diagonal& diagonal,
                 Group* out, std::ptrdiff_t out_stride);
  /// Positions `first` to `first + count` of each input and output group; `count` is a multiple of `kStrip`.
  void (*layer)(const NetworkLayer& layer, const Group* const* inputs, std::ptrdiff_t first, std::ptrdiff_t count,
                Group* out, std::ptrdiff_t out_stride);
  /// row += scale * (that channel of `groups` - 128).
  void (*add_channel)(const Group* groups, int channel, float scale, std::ptrdiff_t count, float* row);
};

}  // namespace ondelet::kernels
