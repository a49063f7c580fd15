#include "transform/undecimated.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/integers.hpp"
#include "lifting/simd/lifting.hpp"
#include "simd/dispatch.hpp"
#include "transform/planes.hpp"

namespace ondelet::transform {
namespace {

/// A weighted sum of shifted planes of one size, row by row.
template <class T>
class ShiftedSum {
 public:
  ShiftedSum(Mode mode, Index rows, Index cols) : mode_(mode), rows_(rows), cols_(cols) {}

  /// Adds `gain` times the plane filtered by `taps`, the first of which is `lead` steps ahead.
  void add(PlaneView<const T> plane, const std::vector<double>& taps, double gain, Index lead, Direction step) {
    const Index period = mode_ == Mode::circular ? cols_ : std::max<Index>(1, 2 * (cols_ - 1));
    for (const double tap : taps) {
      const Index across = floor_mod(lead * step.x + period / 2, period) - period / 2;
      if (tap != 0) {
        shifts_.push_back({plane, lead * step.y, across});
        weights_.push_back(gain * tap);
        left_ = std::clamp(-across, left_, cols_);
        right_ = std::clamp(across, right_, cols_);
      }
      --lead;
    }
    lines_.resize(shifts_.size());
    sources_.resize(shifts_.size());
  }

  void row(Index y, T* out) {
    for (std::size_t k = 0; k < shifts_.size(); ++k)
      lines_[k] = shifts_[k].plane.row(folded(y + shifts_[k].down, rows_));
    const Index end = std::max(left_, cols_ - right_);
    sum_near_side(0, left_, out);
    sum_near_side(end, cols_, out);
    if (end == left_) return;
    for (std::size_t k = 0; k < shifts_.size(); ++k) sources_[k] = lines_[k] + left_ + shifts_[k].across;
    sum(out + left_, end - left_);
  }

 private:
  struct Shift {
    PlaneView<const T> plane;
    Index down;
    Index across;
  };

  Index folded(Index position, Index size) const {
    if (position >= 0 && position < size) return position;
    return mode_ == Mode::circular ? floor_mod(position, size) : mirrored(position, size);
  }

  void sum(T* out, Index count) const {
    kernels_.lift(out, nullptr, sources_.data(), weights_.data(), static_cast<int>(sources_.size()), 1, count);
  }

  /// Reads from copies of the rows that are continued past the side. Taps on one row share a copy.
  void sum_near_side(Index begin, Index end, T* out) {
    if (begin == end) return;
    const Index span = end - begin + left_ + right_;
    continued_.resize(span * shifts_.size());
    std::vector<Index>& columns = columns_[begin > 0];
    for (Index x = begin - left_; static_cast<Index>(columns.size()) < span; ++x) columns.push_back(folded(x, cols_));
    T* copy = nullptr;
    for (std::size_t k = 0; k < shifts_.size(); ++k) {
      if (k == 0 || lines_[k] != lines_[k - 1]) {
        copy = continued_.data() + k * span;
        for (Index i = 0; i < span; ++i) copy[i] = lines_[k][columns[i]];
      }
      sources_[k] = copy + left_ + shifts_[k].across;
    }
    sum(out + begin, end - begin);
  }

  const kernels::LiftingKernels<T>& kernels_ = kernels::active<kernels::LiftingKernels<T>>();
  Mode mode_;
  Index rows_;
  Index cols_;
  /// How far the taps reach to each side.
  Index left_ = 0;
  Index right_ = 0;
  std::vector<Shift> shifts_;
  std::vector<double> weights_;
  std::vector<const T*> lines_;
  std::vector<const T*> sources_;
  Pair<std::vector<Index>> columns_;
  std::vector<T> continued_;
};

Index half_length(const Filtering& filtering) {
  return static_cast<Index>(filtering.wavelet.filters().dec_lo.size() / 2);
}

/// Mirroring needs the high-pass filter centred on its output too.
Index high_delay(const Filtering& filtering) { return filtering.mode == Mode::whole_sample ? 1 : 0; }

}  // namespace

Mode undecimated_mode(const Wavelet& wavelet) {
  return Wavelet::from_filters(wavelet.filters()).mode() == Mode::whole_sample ? Mode::whole_sample : Mode::circular;
}

template <class T>
void split_undecimated(const Filtering& filtering, Direction step, PlaneView<const T> image,
                       const Pair<PlaneView<T>>& bands, const TaskContext& context) {
  const FilterBank& bank = filtering.wavelet.filters();
  context.parallel_ranges(image.rows, rows_per_task(image.cols), [&](Index begin, Index end) {
    ShiftedSum<T> low(filtering.mode, image.rows, image.cols);
    ShiftedSum<T> high = low;
    low.add(image, bank.dec_lo, 1, half_length(filtering), step);
    high.add(image, bank.dec_hi, 1, half_length(filtering) - high_delay(filtering), step);
    for (Index y = begin; y < end; ++y) {
      low.row(y, bands[0].row(y));
      high.row(y, bands[1].row(y));
    }
  });
}

template <class T>
void merge_undecimated(const Filtering& filtering, Direction step, const Pair<PlaneView<const T>>& bands,
                       PlaneView<T> image, const TaskContext& context) {
  const FilterBank& bank = filtering.wavelet.filters();
  context.parallel_ranges(image.rows, rows_per_task(image.cols), [&](Index begin, Index end) {
    ShiftedSum<T> sum(filtering.mode, image.rows, image.cols);
    sum.add(bands[0], bank.rec_lo, 0.5, half_length(filtering) - 1, step);
    sum.add(bands[1], bank.rec_hi, 0.5, half_length(filtering) - 1 + high_delay(filtering), step);
    for (Index y = begin; y < end; ++y) sum.row(y, image.row(y));
  });
}

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type
#define ONDELET_INSTANTIATE(T)                                                                                \
  template void split_undecimated(const Filtering&, Direction, PlaneView<const T>, const Pair<PlaneView<T>>&, \
                                  const TaskContext&);                                                        \
  template void merge_undecimated(const Filtering&, Direction, const Pair<PlaneView<const T>>&, PlaneView<T>, \
                                  const TaskContext&);
// NOLINTEND(bugprone-macro-parentheses)
ONDELET_INSTANTIATE(float)
ONDELET_INSTANTIATE(double)
#undef ONDELET_INSTANTIATE

}  // namespace ondelet::transform
