#pragma once

#include "codec/fastest/simd/contexts.hpp"

namespace ondelet::kernels::fastest {

/// T is uint16_t or uint32_t, and holds signed values. Those that are absent, or right of the plane, are zero.
template <class T>
struct TokenKernels {
  /// Sets the row's magnitudes, and writes 16 tokens for each block, in the order of the two passes.
  void (*tokenize)(const ValuePlane& plane, const CodedRow& row, const T* values, std::uint8_t* contexts,
                   std::int32_t* tokens);
  /// Sets `flags` to whether each of a row of blocks has a value other than zero.
  void (*flag_blocks)(const T* values, std::ptrdiff_t pitch, int rows, int blocks, std::uint8_t* flags);
};

}  // namespace ondelet::kernels::fastest
