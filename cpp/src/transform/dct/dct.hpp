#pragma once

// The orthonormal DCT-II, in place, as scipy.fft.dctn(norm="ortho") computes it.

#include <vector>

#include "base/task_context.hpp"
#include "ondelet/plane.hpp"

namespace ondelet::transform {

/// `groups` groups, `spacing` apart, of `width` lines side by side. A line has `length` samples, `step` apart.
template <class T>
struct Lines {
  T* data;
  Index groups;
  Index spacing;
  Index width;
  Index length;
  Index step;

  Index count() const { return groups * width; }
  T* line(Index number) const { return data + number / width * spacing + number % width; }
};

/// Of each run of `block` samples of each line, for T = float or double. The last run is as long as what is left.
template <class T>
void dct_along(const Lines<T>& lines, Index block, bool inverse, const TaskContext& context);

/// Of the whole plane, of any size, in n log n time.
void forward_dct(PlaneView<float> plane, const TaskContext& context = {});
void inverse_dct(PlaneView<float> plane, const TaskContext& context = {});

/// Of each `block` × `block` square; those at the bottom and the right are as large as what is left.
void forward_block_dct(PlaneView<float> plane, Index block, const TaskContext& context = {});
void inverse_block_dct(PlaneView<float> plane, Index block, const TaskContext& context = {});

/// The positions y * cols + x from low frequencies to high, in JPEG's zigzag.
std::vector<Index> zigzag_scan(Index rows, Index cols);

}  // namespace ondelet::transform
