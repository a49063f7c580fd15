#pragma once

// Moving samples between planes.

#include <algorithm>

#include "transform/borders.hpp"

namespace ondelet::transform {

/// Enough rows of `cols` samples to be worth a task.
inline Index rows_per_task(Index cols) { return std::max<Index>(1, (Index{1} << 16) / std::max<Index>(cols, 1)); }

template <class T>
void copy_plane(PlaneView<const T> from, PlaneView<T> to) {
  for (Index y = 0; y < from.rows; ++y) std::copy_n(from.row(y), from.cols, to.row(y));
}

template <class T>
void transpose(PlaneView<const T> from, PlaneView<T> to) {
  constexpr Index kTile = 16;
  for (Index top = 0; top < from.rows; top += kTile) {
    const Index bottom = std::min(from.rows, top + kTile);
    for (Index x = 0; x < from.cols; ++x) {
      for (Index y = top; y < bottom; ++y) to(x, y) = from(y, x);
    }
  }
}

template <class T>
Plane<T> transposed(PlaneView<const T> plane) {
  Plane<T> result(plane.cols, plane.rows);
  transpose<T>(plane, result);
  return result;
}

/// The even rows, and the odd rows.
template <class T>
Pair<PlaneView<T>> alternate_rows(PlaneView<T> plane) {
  return {PlaneView<T>{plane.data, (plane.rows + 1) / 2, plane.cols, 2 * plane.stride},
          PlaneView<T>{plane.rows > 1 ? plane.row(1) : plane.data, plane.rows / 2, plane.cols, 2 * plane.stride}};
}

}  // namespace ondelet::transform
