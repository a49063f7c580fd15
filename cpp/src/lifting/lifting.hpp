#pragma once

// The lifting engine: one level of a 2-D transform, for T = float, double, int32_t or int64_t, from 1x1 up.
//
// The arithmetic is fixed, so the bits do not depend on the CPU, the threads or the strip computed:
//  - Analysis lifts each row, then each column. Synthesis undoes the columns, then the rows.
//  - Along an axis of n samples, the ceil(n/2) even ones become the low band and the odd ones the high band. Positions
//    outside are mirrored about the first and last samples: x[-i] = x[i] and x[n-1+i] = x[n-1-i]. An axis of one sample
//    is left alone, and its gain is 1.
//  - A step of two equal taps w computes t + w * (a + b); any other, t + ((w0 * s0 + w1 * s1) + ...). Synthesis takes
//    the steps last to first and subtracts. Each weight is rounded from double to T, and so is each operation: nothing
//    is fused. Integers form the term in double and round it as floor(term + 1/2), which makes 5/3 that of JPEG 2000.
//  - Scaling is one multiplication by `band_gains` after analysis, or by their reciprocals before synthesis, each
//    computed in double and rounded to T. Integers are never scaled.

#include <array>

#include "base/task_context.hpp"
#include "lifting/simd/lifting.hpp"
#include "ondelet/plane.hpp"
#include "ondelet/wavelet.hpp"

namespace ondelet::transform {

/// Both have PyWavelets' scaling and signs: the low band of a constant c is c * sqrt(2) along each axis.
const Lifting& cdf97();
const Lifting& cdf53();

/// The four bands of a level. The first letter is the filter along the rows: kHL responds to vertical edges.
enum Orientation { kLL, kHL, kLH, kHH };
template <class Item>
using Quad = std::array<Item, 4>;

/// The size of each band of a plane, and its place when the four are packed into the plane's shape.
Quad<Rect> band_rects(Index rows, Index cols);

/// The four bands packed in `plane`.
template <class T>
Quad<PlaneView<T>> packed_bands(PlaneView<T> plane) {
  const Quad<Rect> rects = band_rects(plane.rows, plane.cols);
  return {plane.crop(rects[kLL]), plane.crop(rects[kHL]), plane.crop(rects[kLH]), plane.crop(rects[kHH])};
}

template <class T>
Quad<PlaneView<const T>> read_only(const Quad<PlaneView<T>>& bands) {
  return {bands[kLL], bands[kHL], bands[kLH], bands[kHH]};
}

/// What turns each lifted band of a rows x cols plane into the wavelet's coefficients.
Quad<double> band_gains(const Lifting& lifting, Index rows, Index cols);

/// A sample depends on none further from it than this, either way: 4 for 9/7 and 2 for 5/3. So a window that starts on
/// an even row and column, transformed as a plane of its own, is right everywhere but this close to a cut side.
Index lifting_reach(const Lifting& lifting);

/// One scaled level, threaded by strips. The bands have the sizes of `band_rects` and do not overlap the image.
template <class T>
void analyze_level(const Lifting& lifting, PlaneView<const T> image, const Quad<PlaneView<T>>& bands,
                   const TaskContext& context = {});
template <class T>
void synthesize_level(const Lifting& lifting, const Quad<PlaneView<const T>>& bands, PlaneView<T> image,
                      const TaskContext& context = {});

/// A few rows of a plane, each as its even and its odd samples, and the steps along and across them.
template <class T>
class LiftingWindow {
 public:
  enum Direction { kAnalysis = 1, kSynthesis = -1 };

  /// Rows from `first_row` on will come out right. `lifting` must outlive the window.
  LiftingWindow(const Lifting& lifting, Direction direction, Index rows, Index cols, Index first_row);

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  /// The row that is to be written next.
  Index incoming() const { return incoming_; }
  bool is_finished(Index y) const { return y + lag_ < incoming_; }
  /// The even (0) or odd (1) samples of row y.
  T* half(Index y, int parity) { return buffer_.row(2 * (y % depth_) + parity) + margin_; }

  /// Takes in the incoming row, and runs the steps down the columns that it allows.
  void advance();
  /// Once the plane has no more rows, runs the steps that row y still lacks.
  void drain(Index y);

  /// Writes `samples`, lifted along the row, into the incoming row.
  void analyze_row(const T* samples);
  /// Undoes the steps along row y, which stays as it is.
  void synthesize_row(Index y, T* samples);

 private:
  const LiftingStep& step(Index turn) const;
  void lift_along(const LiftingStep& step, T* out, const T* base, T* source);

  const Lifting* lifting_;
  const kernels::LiftingKernels<T>* kernels_;
  Direction direction_;
  Index rows_;
  Index cols_;
  Index first_row_;
  Index step_reach_;
  Index lag_;
  Index depth_;
  Index margin_;
  Index incoming_;
  Plane<T> buffer_;
};

/// Analyses a plane as its rows go by, from any band row on. The bands come out unscaled: see `band_gains`.
///
///     for (Index n = first; n < end; ++n) {
///       while (analyzer.needs_row()) analyzer.push(image.row(analyzer.wanted_row()));
///       const Quad<const float*> bands = analyzer.pull();
///     }
template <class T>
class RowAnalyzer {
 public:
  RowAnalyzer(const Lifting& lifting, Index rows, Index cols, Index first_band_row = 0)
      : window_(lifting, LiftingWindow<T>::kAnalysis, rows, cols, 2 * first_band_row), next_(2 * first_band_row) {}

  bool needs_row() const { return window_.incoming() < window_.rows() && !window_.is_finished(next_ + 1); }
  /// Rows are wanted once each, in order.
  Index wanted_row() const { return window_.incoming(); }
  void push(const T* samples) {
    window_.analyze_row(samples);
    window_.advance();
  }
  /// The next row of each band, valid until the next push. kLH and kHH are null where they have no such row.
  Quad<const T*> pull() {
    const Index y = next_;
    next_ += 2;
    window_.drain(y + 1);
    if (y + 1 == window_.rows()) return {window_.half(y, 0), window_.half(y, 1), nullptr, nullptr};
    return {window_.half(y, 0), window_.half(y, 1), window_.half(y + 1, 0), window_.half(y + 1, 1)};
  }

 private:
  LiftingWindow<T> window_;
  Index next_;
};

/// Synthesises a plane one row at a time, from any row on. The bands go in unscaled: divide them by `band_gains`.
///
///     for (Index y = first; y < end; ++y) {
///       while (synthesizer.needs_rows()) {
///         const auto wanted = synthesizer.wanted_rows();
///         fill(wanted.left, bands[wanted.left_band].row(wanted.index));
///         fill(wanted.right, bands[wanted.right_band].row(wanted.index));
///         synthesizer.push();
///       }
///       synthesizer.pull(image.row(y));
///     }
template <class T>
class RowSynthesizer {
 public:
  /// Row `index` of kLL and kHL, or of kLH and kHH. Both buffers are 64-byte aligned and padded to 64 bytes.
  struct Wanted {
    Index index;
    Orientation left_band;
    Orientation right_band;
    T* left;
    T* right;
  };

  RowSynthesizer(const Lifting& lifting, Index rows, Index cols, Index first_row = 0)
      : window_(lifting, LiftingWindow<T>::kSynthesis, rows, cols, first_row), next_(first_row) {}

  bool needs_rows() const { return window_.incoming() < window_.rows() && !window_.is_finished(next_); }
  /// Output row y wants no band row outside (y - reach) / 2 to (y + reach) / 2, and each is wanted once, in order.
  Wanted wanted_rows() {
    const Index y = window_.incoming();
    const bool high = y % 2 == 1;
    return {y / 2, high ? kLH : kLL, high ? kHH : kHL, window_.half(y, 0), window_.half(y, 1)};
  }
  void push() { window_.advance(); }
  void pull(T* samples) {
    window_.drain(next_);
    window_.synthesize_row(next_++, samples);
  }

 private:
  LiftingWindow<T> window_;
  Index next_;
};

}  // namespace ondelet::transform
