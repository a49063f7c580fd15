#pragma once

#include "codec/fastest/simd/contexts.hpp"

namespace ondelet::kernels::fastest {

/// Rounding by Lagrangian cost. An index of 1 in place of 0 saves 2 |x| - 1 in squared steps, and costs bits that fall
/// with the logarithm of the activity around it. So |x| rounds up only from
///
///     threshold = max(least, quiet - slope * log2(activity))
///
/// above a whole number.
///
/// The activity here also counts the neighbours that come later, whose contexts the index will change.
struct DeadZone {
  float least;
  float quiet;
  float slope;
  /// A block is skipped unless its coefficients pass their thresholds by this much in all.
  float block;
  /// A first guess at the magnitudes takes anything from here on as not zero.
  float guess;
};

/// Its rows have room for whole blocks.
struct Coefficients {
  const float* data;
  std::ptrdiff_t stride;
  int rows;
  float per_step;
};

struct QuantizeKernels {
  /// Guesses the magnitudes of the blocks from row `top` on, and flags those that may be worth coding.
  void (*guess)(const ValuePlane& plane, const Coefficients& band, const DeadZone& zone, int top, std::uint8_t* flags);
  /// Writes the indices of those blocks, at the plane's pitch, once all magnitudes are guessed. Blocks that are not
  /// worth coding lose their flags and magnitudes. `gains` has room for 8 floats a block.
  void (*quantize)(const ValuePlane& plane, const Coefficients& band, const DeadZone& zone, const CodedRow& blocks,
                   float* gains, std::uint32_t* indices, std::uint8_t* flags);
};

}  // namespace ondelet::kernels::fastest
