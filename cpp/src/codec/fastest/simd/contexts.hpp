#pragma once

// The contexts of a plane of values, which are residuals or quantised coefficients. Each row is coded in two passes,
// its even columns and then its odd ones. So all contexts of a pass are known before it starts, and half the values
// still see a neighbour on both sides.

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels::fastest {

/// A block is skipped if it is all zeros. Each of its rows is one group of lanes in either pass.
constexpr int kBlockCols = 16;
constexpr int kBlockRows = 4;
constexpr int kMaxGuides = 4;

struct Weight {
  std::uint16_t even;
  std::uint16_t odd;
};

/// A value's activity is a weighted sum of the magnitudes around it, and its context counts that in half octaves:
///
///          second   second   second
///     far  diagonal  above  diagonal  far      and the same place in the parent and in each guide
///           beside     ?     beside
///
/// The bias is at least 2, and no sum reaches 2^16.
struct ContextWeights {
  Weight bias, above, diagonal, far, second;
  /// For odd columns.
  std::uint16_t beside;
  Weight parent;
  Weight guides[kMaxGuides];
};

/// Planes of magnitudes have zeros for two rows above and a block on either side.
struct ValuePlane {
  int cols;
  std::ptrdiff_t pitch;
  std::uint16_t* magnitudes;
  /// A magnitude is min(ceil(|value| / 2^shift), cap).
  int shift;
  int cap;
  ContextWeights weights;
  /// Null, or 1 for each value that is not coded. It has the same pitch, as the guides do.
  const std::uint8_t* absent;
  /// The magnitudes of earlier planes of this size; any may be null.
  const std::uint16_t* guides[kMaxGuides];
  /// Null, or those of a plane of half the size.
  const std::uint16_t* parent;
  std::ptrdiff_t parent_pitch;
};

/// The blocks that are coded in one row, by their first columns.
struct CodedRow {
  std::ptrdiff_t y;
  const std::int32_t* lefts;
  int blocks;
};

/// An index q stands for sign(q) (|q| step + offset), unless it is zero.
struct Reconstruction {
  float step;
  float offset;
};

/// Contexts, values and `partial` sums have 8 entries for each block of the row.
struct ContextKernels {
  void (*even_contexts)(const ValuePlane& plane, const CodedRow& row, std::uint8_t* contexts, std::uint32_t* partial);
  void (*odd_contexts)(const ValuePlane& plane, const CodedRow& row, const std::int32_t* evens,
                       const std::uint32_t* partial, std::uint8_t* contexts);
  /// Each of these completes the row's magnitudes, and writes its coded blocks to `out`.
  void (*finish_16)(const ValuePlane& plane, const CodedRow& row, const std::int32_t* evens, const std::int32_t* odds,
                    std::uint16_t* out);
  void (*finish_32)(const ValuePlane& plane, const CodedRow& row, const std::int32_t* evens, const std::int32_t* odds,
                    std::uint32_t* out);
  void (*finish_floats)(const ValuePlane& plane, const CodedRow& row, const std::int32_t* evens,
                        const std::int32_t* odds, Reconstruction reconstruction, float* out);
};

}  // namespace ondelet::kernels::fastest
