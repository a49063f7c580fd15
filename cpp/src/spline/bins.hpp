#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

#include "base/integers.hpp"
#include "spline/surface.hpp"

namespace ondelet::spline {

/// Knots sorted into a grid of bins of 2^down by 2^across pixels. The bins of a row lie one after another.
class Bins {
 public:
  /// Indices of knots.
  struct Range {
    const std::int32_t* first;
    const std::int32_t* last;

    const std::int32_t* begin() const { return first; }
    const std::int32_t* end() const { return last; }
    Index size() const { return last - first; }
  };

  /// A counting sort of the knots that `chosen` names, which keeps their order within a bin.
  void sort(const std::vector<Knot>& knots, const std::vector<std::int32_t>& chosen, Index rows, Index cols, int down,
            int across) {
    rows_ = halved(rows, down);
    cols_ = halved(cols, across);
    const auto bin_of = [&](std::int32_t i) { return (knots[i].y >> down) * cols_ + (knots[i].x >> across); };
    starts_.assign(rows_ * cols_ + 2, 0);
    for (const std::int32_t i : chosen) ++starts_[bin_of(i) + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    sorted_.resize(chosen.size());
    for (const std::int32_t i : chosen) sorted_[starts_[bin_of(i) + 1]++] = i;
  }

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }

  /// The knots in bins `left` to `right` of a row, both included. Bins outside the grid are empty.
  Range span(Index row, Index left, Index right) const {
    if (row < 0 || row >= rows_) return {};
    const std::int32_t* starts = &starts_[row * cols_];
    return {sorted_.data() + starts[std::max<Index>(left, 0)], sorted_.data() + starts[std::min(right + 1, cols_)]};
  }

 private:
  Index rows_ = 0;
  Index cols_ = 0;
  std::vector<std::int32_t> starts_;
  std::vector<std::int32_t> sorted_;
};

}  // namespace ondelet::spline
