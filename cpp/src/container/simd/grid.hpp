#pragma once

#include <cstddef>

namespace ondelet::kernels {

/// Magnitudes under `linear_end` go to multiples of `step`. The cell `first_index` starts at the magnitude `edge`.
struct CellRule {
  double step;
  double linear_end;
  double edge;
  double first_index;
  double cells_in_octave;
};

/// A sample x may change by the most of `absolute`, `relative` |x|, and `sigmas` deviations of its noise.
struct Tolerance {
  double absolute;
  double relative;
  double sigmas;
  double gain;
  double offset;
  double read_variance;
  /// Values that may not change at all, or NaN.
  double exact[3];
};

/// Of some indices' magnitudes. The least leaves zero out.
struct IndexSpan {
  double least;
  double most;
};

struct GridKernels {
  /// Gives NaN, or an index that is too large, where there is no cell. An infinite `linear_end` is the uniform grid.
  void (*locate)(const CellRule& rule, const double* values, std::ptrdiff_t count, double* indices);
  /// Sets to NaN the indices whose centres are too far from their values.
  void (*reject_misses)(const Tolerance& tolerance, const double* values, const double* centres, std::ptrdiff_t count,
                        double* indices);
  /// Widens the span, and returns whether any index is NaN.
  bool (*survey)(const double* indices, std::ptrdiff_t count, IndexSpan& span);
};

}  // namespace ondelet::kernels
