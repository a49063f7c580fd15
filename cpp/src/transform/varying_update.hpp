#pragma once

// The space-varying update of Solé and Salembier (2007, equation 49), on integers. Rows are the positions along the
// axis, and columns are independent signals.

#include "lifting/simd/lifting.hpp"
#include "simd/dispatch.hpp"
#include "transform/borders.hpp"

namespace ondelet::transform {

/// Lifts the even and odd rows in place if `sign` is 1, and undoes that if it is -1.
template <class T>
void lift_varying(const VaryingUpdate& update, int sign, const Pair<PlaneView<T>>& halves) {
  const PlaneView<T> even = halves[0];
  const PlaneView<T> odd = halves[1];
  if (odd.empty()) return;
  const auto lift_pair = kernels::active<kernels::LiftingKernels<T>>().lift_pair;
  const auto predict = [&] {
    for (Index n = 0; n < odd.rows; ++n) {
      lift_pair(odd.row(n), odd.row(n), even.row(n), even.row(std::min(n + 1, even.rows - 1)), -0.5, sign, odd.cols);
    }
  };
  if (sign > 0) predict();
  Plane<T> choices(2, even.cols);
  // The weight depends on the next even sample before its own update, so the inverse runs from the end backwards.
  for (Index turn = 0; turn < even.rows; ++turn) {
    const Index n = sign > 0 ? turn : even.rows - 1 - turn;
    const T* before = odd.row(std::max<Index>(n - 1, 0));
    const T* after = odd.row(std::min(n, odd.rows - 1));
    lift_pair(choices.row(0), even.row(n), before, after, update.background, sign, even.cols);
    lift_pair(choices.row(1), even.row(n), before, after, update.foreground, sign, even.cols);
    for (Index x = 0; x < even.cols; ++x) {
      even(n, x) = choices(n + 1 < even.rows && static_cast<double>(even(n + 1, x)) > update.threshold, x);
    }
  }
  if (sign < 0) predict();
}

}  // namespace ondelet::transform
