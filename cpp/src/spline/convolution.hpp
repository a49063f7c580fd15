#pragma once

#include <functional>
#include <vector>

#include "base/task_context.hpp"
#include "ondelet/plane.hpp"
#include "spline/lane_fft.hpp"

namespace ondelet::spline {

/// Convolves a plane with a kernel that is as large as the plane and even in both directions.
/// Planes pass through in strips of `kStrip` columns, so that sparse ones never have to be built.
class EvenConvolution {
 public:
  static constexpr Index kStrip = 2 * kernels::kSequences;
  /// Given a strip's first column, and its samples. They are zero when it is asked to fill them.
  using Visit = std::function<void(Index left, PlaneView<double> strip)>;

  EvenConvolution(Index rows, Index cols, const std::function<double(Index dy, Index dx)>& kernel,
                  const TaskContext& context);

  /// `fill` supplies each strip, and `take` is given each strip of the result. Both run on several threads.
  void apply(const Visit& fill, const Visit& take, const TaskContext& context);

 private:
  using Lanes = kernels::ComplexLanes;

  void transform_columns(Index rows, Index cols, const Visit& fill, const TaskContext& context);
  void restore_columns(const Visit& take, const TaskContext& context);

  Index rows_;
  Index cols_;
  LaneFft down_;
  LaneFft across_;
  /// The positions of the vertical frequencies up to Nyquist's, and of their negatives, in whole groups of eight.
  std::vector<int> plus_;
  std::vector<int> minus_;
  /// The magnitude of the horizontal frequency at each position.
  std::vector<int> folded_;
  /// A row for each group of vertical frequencies: the kernel's spectrum, and the columns of the plane in hand.
  Plane<double> gains_;
  Plane<Lanes> spectra_;
};

}  // namespace ondelet::spline
