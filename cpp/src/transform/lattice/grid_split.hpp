#pragma once

#include <memory>
#include <vector>

#include "base/task_context.hpp"
#include "transform/borders.hpp"
#include "transform/lattice/grid.hpp"

namespace ondelet::transform {

/// One 1-D wavelet step along the co-lines of a grid, for T = float or double. Each line is continued past its own
/// ends.
class GridSplit {
 public:
  /// The samples are stored as `stored`, which is `whole` or a denser grid that has it as one coset.
  GridSplit(Wavelet wavelet, std::shared_ptr<const Grid> stored, Grid whole, const Generators& generators);

  const Grid& whole() const { return whole_; }
  /// Where the low (0) and high (1) coefficients stand.
  const Grid& half(int which) const { return halves_[which]; }

  template <class T>
  void analyze(const T* samples, Pair<T*> bands, const TaskContext& context) const;
  template <class T>
  void synthesize(Pair<const T*> bands, T* samples, const TaskContext& context) const;

 private:
  /// A sample that the filters cannot reach, such as one alone on its line in a corner. An even one takes the gain of
  /// the low band, and an odd one is predicted from the nearest even one, so that a constant still leaves no detail.
  struct Stray {
    Index in_samples;
    Index in_half;
    /// Among the samples; -1 if there is none.
    Index partner;
  };

  void find_strays();
  /// Calls `visit(points)` for each line's part that starts on an even sample and has at least two.
  template <class Visit>
  void for_each_line(const TaskContext& context, const Visit& visit) const;

  Wavelet wavelet_;
  Direction along_;
  std::shared_ptr<const Grid> stored_;
  Grid whole_;
  Pair<Grid> halves_;
  double low_gain_;
  Pair<std::vector<Stray>> strays_;
};

}  // namespace ondelet::transform
