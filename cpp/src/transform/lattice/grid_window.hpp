#pragma once

#include <algorithm>
#include <vector>

#include "base/integers.hpp"
#include "lifting/lifting.hpp"
#include "lifting/steps.hpp"
#include "simd/dispatch.hpp"
#include "transform/lattice/grid_split.hpp"

namespace ondelet::transform {

/// Lifts along a direction as the rows of a grid flow by, like LiftingWindow. All co-lines advance together: along a
/// row, each sample's neighbour on its line is a fixed number of rows and places away, so the row kernels do the work.
template <class T>
class GridWindow {
 public:
  /// The even or the odd samples of one row of the whole grid.
  struct Part {
    T* data = nullptr;
    Index count = 0;
    Point first;
    /// Where they start in their half's storage.
    Index start = 0;
  };

  GridWindow(const GridSplit& split, const Lifting& lifting, Direction along, int sign)
      : split_(split),
        lifting_(lifting),
        kernels_(kernels::active<kernels::LiftingKernels<T>>()),
        along_(along),
        sign_(sign),
        spacing_(split.half(0).lattice().spacing),
        rows_per_step_(along.y / split.whole().lattice().row_spacing),
        reach_(longest_step_reach(lifting)),
        step_lag_(reach_ * std::abs(rows_per_step_)),
        lag_(step_lag_ * static_cast<Index>(lifting.steps.size())),
        depth_(Index{1} << bit_width(std::min(split.whole().rows(), lag_ + step_lag_))),
        buffer_(2 * depth_, ceil_div(split.whole().image_cols(), spacing_)),
        slots_(depth_),
        sources_(reach_ + 1) {
    for (Index distance = -reach_; distance <= reach_; distance += 2) {
      source(distance).places = floor_div(distance * along.x, spacing_);
      source(distance).columns = floor_mod(distance * along.x, spacing_);
    }
  }

  /// Calls `load(parts)` for each row that [begin, end) depends on, and `store(parts)` once each is lifted.
  template <class Load, class Store>
  void run(Index begin, Index end, const Load& load, const Store& store) {
    const Index rows = split_.whole().rows();
    const auto count = static_cast<Index>(lifting_.steps.size());
    for (Index newest = std::max<Index>(0, begin - lag_); newest < end + lag_; ++newest) {
      if (newest < rows) load(open(newest));
      for (Index turn = 0; turn < count; ++turn) {
        const Index row = newest - (turn + 1) * step_lag_;
        if (row >= std::max<Index>(0, begin - (count - 1 - turn) * step_lag_) && row < rows) {
          lift(lifting_.steps[sign_ > 0 ? turn : count - 1 - turn], row);
        }
      }
      if (newest - lag_ >= begin) store(slot(newest - lag_));
    }
  }

 private:
  /// The samples at one distance along the lines from a part: sample i meets `data[i + shift]`.
  struct Source {
    const T* data = nullptr;
    Index shift = 0;
    Index count = 0;
    /// The distance across, as whole places and the columns left over.
    Index places = 0;
    Index columns = 0;

    bool has(Index i) const { return i + shift >= 0 && i + shift < count; }
  };

  Pair<Part>& slot(Index row) { return slots_[row & (depth_ - 1)]; }
  Source& source(Index distance) { return sources_[(distance + reach_) >> 1]; }

  const Pair<Part>& open(Index row) {
    for (const int half : {0, 1}) {
      const Grid& grid = split_.half(half);
      Part& part = slot(row)[half];
      // Either each row has samples of both halves, or the halves take turns.
      const Index own = spacing_ > split_.whole().lattice().spacing ? row : row / 2;
      part.data = buffer_.row(2 * (row & (depth_ - 1)) + half);
      part.count = own < grid.rows() && grid.point(own, 0).y == split_.whole().point(row, 0).y ? grid.count(own) : 0;
      if (part.count == 0) continue;
      part.first = grid.point(own, 0);
      part.start = grid.start(own);
    }
    return slot(row);
  }

  const Source& locate(Index distance, Index row, int parity) {
    const Index other = row + distance * rows_per_step_;
    const Part& part = slot(other)[1 - parity];
    Source& found = source(distance);
    found.data = part.data;
    found.shift = found.places + (slot(row)[parity].first.x + found.columns >= spacing_);
    found.count = other >= 0 && other < split_.whole().rows() ? part.count : 0;
    return found;
  }

  /// The steps of 9/7 and 5/3. At the end of a line, the one neighbour counts twice.
  void lift_between(const Source& a, const Source& b, double weight, T* target, Index count) const {
    const Index begin = std::clamp<Index>(std::max(-a.shift, -b.shift), 0, count);
    const Index end = std::clamp(std::min(a.count - a.shift, b.count - b.shift), begin, count);
    if (begin < end) {
      kernels_.lift_pair(target + begin, target + begin, a.data + (a.shift + begin), b.data + (b.shift + begin), weight,
                         sign_, end - begin);
    }
    const auto at_end = [&, twice = static_cast<T>(2 * sign_ * weight)](Index i) {
      if (a.has(i) || b.has(i)) target[i] += twice * (a.has(i) ? a.data[i + a.shift] : b.data[i + b.shift]);
    };
    for (Index i = 0; i < begin; ++i) at_end(i);
    for (Index i = end; i < count; ++i) at_end(i);
  }

  void lift(const LiftingStep& step, Index row) {
    const int parity = target_parity(step);
    const Part& target = slot(row)[parity];
    if (target.count == 0) return;
    const Index reach = step_reach(step);
    if (reach == 1 && step.taps.size() == 2 && step.taps[0] == step.taps[1]) {
      lift_between(locate(-1, row, parity), locate(1, row, parity), step.taps[0], target.data, target.count);
      return;
    }
    Index begin = 0;
    Index end = target.count;
    for (Index distance = -reach; distance <= reach; distance += 2) {
      const Source& found = locate(distance, row, parity);
      begin = std::max(begin, -found.shift);
      end = std::min(end, found.count - found.shift);
    }
    if (begin < end) {
      const auto under_tap = [&](int k) {
        const Source& found = source(tap_distance(step, k));
        return found.data + (found.shift + begin);
      };
      apply_step(kernels_, step, sign_, target.data + begin, target.data + begin, under_tap, end - begin);
    } else {
      begin = end = 0;
    }
    for (Index i = 0; i < begin; ++i) lift_near_end(step, reach, target, i);
    for (Index i = end; i < target.count; ++i) lift_near_end(step, reach, target, i);
  }

  /// For a sample whose line ends within reach, and is mirrored there.
  void lift_near_end(const LiftingStep& step, Index reach, const Part& target, Index i) {
    const Point point = target.first + Point{i * spacing_, 0};
    Index before = 0;
    Index after = 0;
    while (before < reach && split_.whole().in_image(point - (before + 1) * along_)) ++before;
    while (after < reach && split_.whole().in_image(point + (after + 1) * along_)) ++after;
    if (before + after == 0) return;
    T sum = 0;
    for (int k = 0; k < tap_count(step); ++k) {
      const Source& found = source(mirrored(before + tap_distance(step, k), before + after + 1) - before);
      sum += static_cast<T>(step.taps[k]) * found.data[i + found.shift];
    }
    target.data[i] += static_cast<T>(sign_) * sum;
  }

  const GridSplit& split_;
  const Lifting& lifting_;
  const kernels::LiftingKernels<T>& kernels_;
  Direction along_;
  int sign_;
  Index spacing_;
  Index rows_per_step_;
  Index reach_;
  Index step_lag_;
  Index lag_;
  /// A power of two.
  Index depth_;
  Plane<T> buffer_;
  std::vector<Pair<Part>> slots_;
  std::vector<Source> sources_;
};

}  // namespace ondelet::transform
