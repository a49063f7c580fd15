#pragma once

#include <algorithm>
#include <random>

#include "ondelet/plane.hpp"

namespace ondelet::transform {

template <class T>
Plane<T> noise(Index rows, Index cols) {
  std::mt19937 random(rows * 1000 + cols);
  Plane<T> plane(rows, cols);
  for (Index y = 0; y < rows; ++y) {
    std::generate_n(plane.row(y), cols, [&] { return static_cast<T>(random() % 65536) / 7; });
  }
  return plane;
}

}  // namespace ondelet::transform
