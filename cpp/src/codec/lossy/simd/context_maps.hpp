#pragma once

#include <cstddef>
#include <cstdint>

#include "codec/lossy/simd/diagonal.hpp"

namespace ondelet::kernels {

/// Running sums, one for each column, with a spare entry at either end. `spare` holds a list of values.
struct ColumnSums {
  std::int32_t* sums = nullptr;
  std::int32_t* spare = nullptr;
};

/// What is known of a band so far. `nearby` and `wide` may be null.
struct BandMaps {
  std::int8_t* value = nullptr;
  std::int8_t* nearby = nullptr;
  std::int8_t* wide = nullptr;
};

struct Activity {
  int peak = 0;
  int sum = 0;
};

/// The kernels that make the lossy coder's maps of context, as docs/format/lossy.md defines them. In a map, sample
/// (y, x) is at (y + 2x) * stride + x, and is zero outside its band. Those that take a `count` work along one diagonal,
/// and write zeros from there up to a multiple of the vector's width. `scales` is luma's step map, or null.
struct ContextMapKernels {
  /// Lays out one strip of a band, times `scale`: `columns` samples of each of at most 256 rows, which may be read
  /// up to a whole strip. `map` is the place of its first sample; the rest of each of its diagonals becomes zero.
  void (*skew)(const float* band, std::ptrdiff_t band_stride, int rows, int columns, float scale, float* map,
               std::ptrdiff_t stride);
  /// The second differences across and down.
  void (*curves)(const float* low, const float* scales, std::ptrdiff_t stride, std::ptrdiff_t offset, int count,
                 std::int8_t* const* maps);
  /// The first differences across and down, and the mixed one.
  void (*differences)(const float* low, const float* scales, std::ptrdiff_t stride, std::ptrdiff_t offset, int count,
                      std::int8_t* const* maps);
  /// A weighted mean of the 3x3 magnitudes around each sample.
  void (*pool)(const std::int8_t* source, std::ptrdiff_t stride, int count, std::int8_t* out);
  /// The magnitudes of one strip over some diagonals, at most 16.
  Activity (*measure)(const std::int8_t* source, std::ptrdiff_t stride, int diagonals);
  /// The local regression of two chroma low bands on luma's.
  void (*slopes)(const float* const* low, const float* scales, std::ptrdiff_t stride, std::ptrdiff_t offset, int count,
                 std::int8_t* const* maps);
  /// What the slope makes of luma's coefficient.
  void (*cfl_prediction)(const Diagonal& diagonal, const std::int8_t* slope, const std::int8_t* luma, std::int8_t* out);
  /// Enters a diagonal's quantised values, which are zero outside the band.
  void (*record)(const Diagonal& diagonal, const std::int32_t* values, std::ptrdiff_t stride, const BandMaps& maps,
                 ColumnSums energy);
  /// What a running regression makes of another plane's coefficient.
  void (*interplane_prediction)(const Diagonal& diagonal, const std::int8_t* other, const std::int32_t* cross,
                                const std::int32_t* power, std::int8_t* out);
  /// Adds the products of two maps to the fading sums.
  void (*add_products)(const Diagonal& diagonal, const std::int8_t* a, const std::int8_t* b, ColumnSums sums);
};

}  // namespace ondelet::kernels
