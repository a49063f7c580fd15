#pragma once

#include <cstddef>
#include <cstdint>

#include "spline/knot.hpp"

namespace ondelet::kernels {

/// The nodes that a B-spline reaches each way.
constexpr int kMeshTaps = 8;
/// The degree, in the squared distance, of the smooth part of the kernel within the radius.
constexpr int kSmoothDegree = 7;
constexpr int kNearRows = 8;

/// The knots of one row of pixels, and the `kMeshTaps` rows of nodes around it.
struct MeshRow {
  const std::int32_t* cols;
  std::ptrdiff_t count;
  int pitch_order;
  /// For each offset of a column from a node, and for this row's own offset.
  const double* taps;
  const double* row_taps;
  double* nodes;
  std::ptrdiff_t stride;
  /// A multiple of `kMeshTaps`.
  std::ptrdiff_t width;
  /// Working memory of that width.
  double* line;
};

struct NearRows {
  float y[kNearRows];
  float x[kNearRows];
};

/// These give the same bits at every level.
struct MeshKernels {
  /// Adds the knots' weights to the nodes.
  void (*spread)(const MeshRow& row, const double* weights);
  /// The transpose of `spread`, which sets `values`.
  void (*interpolate)(const MeshRow& row, double* values);
  /// Sets every pixel of the row, up to the end of its last whole pitch, from the nodes. The pitch is 4 or 8.
  void (*fill)(const MeshRow& row, std::ptrdiff_t count, double* pixels);
  /// Adds `weight` times a row of a table to pixels.
  void (*stamp)(const double* table, double weight, std::ptrdiff_t count, double* pixels);
  /// Keeps the candidates that lie within the cutoff of any of the rows, and returns their count. Each gets a column
  /// of `kNearRows` entries: the kernel less its smooth part. Both outputs need room for all candidates.
  std::ptrdiff_t (*near_columns)(const NearRows& rows, const spline::Knot* knots, const std::int32_t* candidates,
                                 std::ptrdiff_t count, float squared_radius, float cutoff, std::int32_t* partners,
                                 float* entries);
  /// Sets `kNearRows` sums of those columns, each times its partner's weight.
  void (*near_sums)(const std::int32_t* partners, const float* entries, std::ptrdiff_t count, const float* weights,
                    float* sums);
};

}  // namespace ondelet::kernels
