#include "lifting/lifting.hpp"

#include <algorithm>
#include <cstdint>

#include "base/integers.hpp"
#include "lifting/steps.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::transform {
namespace {

/// Strips are long enough to hide the rows that neighbours both compute, and large enough to be worth a thread.
Index strip_rows(const Lifting& lifting, Index cols) {
  constexpr Index kMinSamples = 1 << 16;
  return round_up(std::max(32 * lifting_reach(lifting), kMinSamples / cols) + 1, 2);
}

}  // namespace

const Lifting& cdf97() {
  constexpr double kDcGain = 1.230174104914001;
  static const Lifting lifting{{predict_pair(-1.586134342059924), update_pair(-0.052980118572961),
                                predict_pair(0.882911075530934), update_pair(0.443506852043971)},
                               kSqrt2 / kDcGain,
                               -kDcGain / kSqrt2};
  return lifting;
}

const Lifting& cdf53() {
  static const Lifting lifting{{predict_pair(-0.5), update_pair(0.25)}, kSqrt2, -1 / kSqrt2};
  return lifting;
}

Quad<Rect> band_rects(Index rows, Index cols) {
  const Index top = halved(rows);
  const Index left = halved(cols);
  return {Rect{0, 0, top, left}, Rect{0, left, top, cols - left}, Rect{top, 0, rows - top, left},
          Rect{top, left, rows - top, cols - left}};
}

Quad<double> band_gains(const Lifting& lifting, Index rows, Index cols) {
  const double low_across = cols > 1 ? lifting.low_gain : 1;
  const double low_down = rows > 1 ? lifting.low_gain : 1;
  const double high = lifting.high_gain;
  return {low_across * low_down, high * low_down, low_across * high, high * high};
}

Index lifting_reach(const Lifting& lifting) {
  return static_cast<Index>(lifting.steps.size()) * longest_step_reach(lifting);
}

// Each step runs `step_reach_` rows behind the one before it. It then reads only rows that the earlier step has
// finished, and overwrites only rows that the earlier step no longer reads.
template <class T>
LiftingWindow<T>::LiftingWindow(const Lifting& lifting, Direction direction, Index rows, Index cols, Index first_row)
    : lifting_(&lifting),
      kernels_(&kernels::active<kernels::LiftingKernels<T>>()),
      direction_(direction),
      rows_(rows),
      cols_(cols),
      first_row_(first_row),
      step_reach_(longest_step_reach(lifting)),
      lag_(lifting_reach(lifting)),
      depth_(std::clamp<Index>(rows, 1, lag_ + step_reach_ + 1)),
      margin_(round_up(step_reach_, 64 / sizeof(T))),
      incoming_(std::max<Index>(0, first_row - lag_)),
      buffer_(2 * depth_ + 2, halved(cols) + 2 * margin_) {}

template <class T>
const LiftingStep& LiftingWindow<T>::step(Index turn) const {
  return lifting_->steps[direction_ == kAnalysis ? turn : lifting_->steps.size() - 1 - turn];
}

template <class T>
void LiftingWindow<T>::advance() {
  const Index newest = incoming_++;
  if (rows_ == 1) return;
  for (Index turn = 0, behind = step_reach_; behind <= lag_; ++turn, behind += step_reach_) {
    const LiftingStep& current = step(turn);
    const Index y = newest - behind;
    if (y < 0 || y >= rows_ || y % 2 != target_parity(current) || y < first_row_ - (lag_ - behind)) continue;
    for (const int parity : {0, 1}) {
      const auto source = [&](int k) { return half(mirrored(y + tap_distance(current, k), rows_), parity); };
      T* target = half(y, parity);
      apply_step(*kernels_, current, direction_, target, target, source, half_size(cols_, parity));
    }
  }
}

template <class T>
void LiftingWindow<T>::drain(Index y) {
  while (!is_finished(y)) advance();
}

template <class T>
void LiftingWindow<T>::lift_along(const LiftingStep& step, T* out, const T* base, T* source) {
  const int parity = 1 - target_parity(step);
  const Index count = half_size(cols_, 1 - parity);
  const auto mirror = [&](Index i) { source[i] = source[mirrored(2 * i + parity, cols_) / 2]; };
  for (Index i = step.offset; i < 0; ++i) mirror(i);
  for (Index i = half_size(cols_, parity); i < count + step.offset + tap_count(step) - 1; ++i) mirror(i);
  apply_step(*kernels_, step, direction_, out, base, [&](int k) { return source + step.offset + k; }, count);
}

template <class T>
void LiftingWindow<T>::analyze_row(const T* samples) {
  T* const halves[] = {half(incoming_, 0), half(incoming_, 1)};
  kernels_->deinterleave(samples, halves[0], halves[1], cols_);
  if (cols_ == 1) return;
  for (const LiftingStep& current : lifting_->steps) {
    const int parity = target_parity(current);
    lift_along(current, halves[parity], halves[parity], halves[1 - parity]);
  }
}

template <class T>
void LiftingWindow<T>::synthesize_row(Index y, T* samples) {
  T* halves[] = {half(y, 0), half(y, 1)};
  if (cols_ > 1) {
    for (auto current = lifting_->steps.rbegin(); current != lifting_->steps.rend(); ++current) {
      const int parity = target_parity(*current);
      T* spare = buffer_.row(2 * depth_ + parity) + margin_;
      lift_along(*current, spare, halves[parity], halves[1 - parity]);
      halves[parity] = spare;
    }
  }
  kernels_->interleave(halves[0], halves[1], samples, cols_);
}

template <class T>
void analyze_level(const Lifting& lifting, PlaneView<const T> image, const Quad<PlaneView<T>>& bands,
                   const TaskContext& context) {
  if (image.empty()) return;
  const auto scale = kernels::active<kernels::LiftingKernels<T>>().scale;
  const Quad<double> gains = band_gains(lifting, image.rows, image.cols);
  context.parallel_ranges(halved(image.rows), strip_rows(lifting, image.cols) / 2, [&](Index begin, Index end) {
    RowAnalyzer<T> analyzer(lifting, image.rows, image.cols, begin);
    for (Index n = begin; n < end; ++n) {
      while (analyzer.needs_row()) analyzer.push(image.row(analyzer.wanted_row()));
      const Quad<const T*> lifted = analyzer.pull();
      for (const Orientation band : {kLL, kHL, kLH, kHH}) {
        if (lifted[band]) scale(bands[band].row(n), lifted[band], gains[band], bands[band].cols);
      }
    }
  });
}

template <class T>
void synthesize_level(const Lifting& lifting, const Quad<PlaneView<const T>>& bands, PlaneView<T> image,
                      const TaskContext& context) {
  if (image.empty()) return;
  const auto scale = kernels::active<kernels::LiftingKernels<T>>().scale;
  const Quad<double> gains = band_gains(lifting, image.rows, image.cols);
  context.parallel_ranges(image.rows, strip_rows(lifting, image.cols), [&](Index begin, Index end) {
    RowSynthesizer<T> synthesizer(lifting, image.rows, image.cols, begin);
    for (Index y = begin; y < end; ++y) {
      while (synthesizer.needs_rows()) {
        const auto wanted = synthesizer.wanted_rows();
        const auto fill = [&](T* out, Orientation band) {
          scale(out, bands[band].row(wanted.index), 1 / gains[band], bands[band].cols);
        };
        fill(wanted.left, wanted.left_band);
        fill(wanted.right, wanted.right_band);
        synthesizer.push();
      }
      synthesizer.pull(image.row(y));
    }
  });
}

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type
#define ONDELET_INSTANTIATE(T)                                                                                    \
  template class LiftingWindow<T>;                                                                                \
  template void analyze_level(const Lifting&, PlaneView<const T>, const Quad<PlaneView<T>>&, const TaskContext&); \
  template void synthesize_level(const Lifting&, const Quad<PlaneView<const T>>&, PlaneView<T>, const TaskContext&);
// NOLINTEND(bugprone-macro-parentheses)
ONDELET_INSTANTIATE(float)
ONDELET_INSTANTIATE(double)
ONDELET_INSTANTIATE(std::int32_t)
ONDELET_INSTANTIATE(std::int64_t)

}  // namespace ondelet::transform
