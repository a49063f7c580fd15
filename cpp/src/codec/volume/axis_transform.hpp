#pragma once

// The transform from plane to plane. An axis is so short that it is a matrix, whose zeros say what an image needs.

#include <vector>

#include "base/matrix.hpp"
#include "base/task_context.hpp"

namespace ondelet::codec::volume {

/// No run has more images, and channels are transformed so many at a time.
constexpr Index kLongestTransform = 128;

/// Some levels of 9/7 lifting, and then a DCT of some bands. Band 0 is the low one, and band `levels` the finest.
struct AxisTransform {
  int levels = 0;
  /// A bit for each band.
  unsigned cosines = 0;

  bool is_identity() const { return levels == 0 && cosines == 0; }
  /// The first coefficient of a band; that of band `levels + 1` is `length`.
  Index band_start(int band, Index length) const;

  /// From coefficients to samples. Each column has the norm 1, so that one step suits all coefficients.
  Matrix synthesis(Index length) const;
  /// Its inverse.
  Matrix analysis(Index length) const;
};

/// Multiplies planes of `size` samples by the matrix: target i becomes the sum of matrix(i, j) times source j. A null
/// source holds zeros, and a null target is not wanted. The targets may be the sources.
void mix_planes(const Matrix& matrix, const std::vector<float*>& sources, const std::vector<float*>& targets,
                Index size, const TaskContext& context);

/// Some of a list of planes: `count` of them, `stride` apart.
std::vector<float*> line_of(const std::vector<float*>& planes, Index first, Index count, Index stride);

/// Transforms the channels of each image whose planes are not null, in place.
void mix_channels(const AxisTransform& transform, bool is_analysis, const std::vector<float*>& planes, Index channels,
                  Index size, const TaskContext& context);

}  // namespace ondelet::codec::volume
