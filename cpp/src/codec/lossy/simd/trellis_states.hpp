#pragma once

#include <cstddef>
#include <cstdint>

#include "codec/lossy/simd/network.hpp"

namespace ondelet::kernels {

/// What it takes to follow a trellis whose path is known, with one state for each column.
struct TrellisStateKernels {
  /// Keeps the two groups of logits of each column's quantiser, `stride` apart as the four are.
  void (*select_logits)(const Diagonal& diagonal, const Group* logits, std::ptrdiff_t stride,
                        const std::int32_t* states, Group* selected);
  /// Moves `states` on by a list of values, and turns any that is twice an index into that index's value.
  void (*follow)(const Diagonal& diagonal, codec::lossy::Trellis trellis, std::int32_t* values, std::int32_t* states);
};

}  // namespace ondelet::kernels
