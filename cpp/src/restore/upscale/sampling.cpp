#include "restore/upscale/sampling.hpp"

#include <array>
#include <cmath>

#include "base/integers.hpp"

namespace ondelet::restore {
namespace {

using transform::kHH;
using transform::kHL;
using transform::kLH;
using transform::kLL;

const Lifting& lifting_of(SamplingModel model) {
  using Kind = LiftingStep::Kind;
  const Lifting& cdf97 = transform::cdf97();
  static const std::array<Lifting, 4> liftings = {
      Lifting{{{Kind::predict, 0, {-1}}, {Kind::update, 0, {0.5}}}, 1, 0.5},
      Lifting{{{Kind::predict, 0, {-0.5, -0.5}}}, 1, std::sqrt(2.0 / 3)},
      Lifting{cdf97.steps, cdf97.low_gain / std::sqrt(2.0), cdf97.high_gain / std::sqrt(2.0)},
      Lifting{transform::cdf53().steps, 1, 0.5}};
  return liftings[static_cast<int>(model)];
}

/// The side that is transformed: a block of the average is always whole.
Index transformed_side(SamplingModel model, Index side) {
  return model == SamplingModel::average ? round_up(side, 2) : side;
}

Taps taps_of(SamplingModel model, transform::Orientation band) {
  constexpr Index kLength = 24;
  constexpr Index kCentre = kLength / 4;
  Taps result;
  for (Index x = 0; x < kLength; ++x) {
    Samples impulse(1, kLength, 0);
    impulse(0, x) = 1;
    const double tap = split(model, impulse, {})[band](0, kCentre);
    if (tap == 0) continue;
    if (result.taps.empty()) result.first = x - 2 * kCentre;
    result.taps.push_back(tap);
  }
  return result;
}

/// Returns whether any sample was outside.
bool clamp(const Bounds& bounds, Samples& plane) {
  bool outside = false;
  for (Index y = 0; y < plane.rows(); ++y) {
    for (Index x = 0; x < plane.cols(); ++x) {
      const double inside = std::min(std::max(plane(y, x), bounds.lowest), bounds.highest);
      outside |= inside != plane(y, x);
      plane(y, x) = inside;
    }
  }
  return outside;
}

/// Hands what clamping took from a block to those of its pixels that have room.
void restore_mean(const Bounds& bounds, double mean, PlaneView<double> block) {
  const auto pixel = [&](Index i) -> double& { return block(i / block.cols, i % block.cols); };
  for (Index round = 0; round < block.size(); ++round) {
    double lacking = 0;
    for (Index i = 0; i < block.size(); ++i) lacking += mean - pixel(i);
    const double full = lacking > 0 ? bounds.highest : bounds.lowest;
    Index with_room = 0;
    for (Index i = 0; i < block.size(); ++i) with_room += pixel(i) != full;
    bool filled = false;
    for (Index i = 0; i < block.size(); ++i) {
      if (pixel(i) == full) continue;
      pixel(i) = std::clamp(pixel(i) + lacking / static_cast<double>(with_room), bounds.lowest, bounds.highest);
      filled |= pixel(i) == full;
    }
    if (!filled) return;
  }
}

}  // namespace

Subbands split(SamplingModel model, SamplesView large, const TaskContext& context) {
  const Rect area{0, 0, transformed_side(model, large.rows), transformed_side(model, large.cols)};
  Samples padded;
  if (area.rows != large.rows || area.cols != large.cols) {
    padded = extended(large, area, model, fold_large);
    large = padded.view();
  }
  const transform::Quad<Rect> rects = transform::band_rects(area.rows, area.cols);
  Subbands bands;
  for (const auto band : {kLL, kHL, kLH, kHH}) bands[band] = Samples(rects[band].rows, rects[band].cols);
  transform::analyze_level<double>(lifting_of(model), large, {bands[kLL], bands[kHL], bands[kLH], bands[kHH]},
                                   context.silent());
  return bands;
}

Samples merge(SamplingModel model, SamplesView small, const Subbands& bands, Index rows, Index cols,
              const TaskContext& context) {
  Samples large(transformed_side(model, rows), transformed_side(model, cols));
  transform::synthesize_level<double>(lifting_of(model), {small, bands[kHL], bands[kLH], bands[kHH]}, large,
                                      context.silent());
  if (large.rows() == rows && large.cols() == cols) return large;
  return Samples::copy_of(large.view().crop({0, 0, rows, cols}));
}

Samples constrained(SamplingModel model, SamplesView small, SamplesView large, const TaskContext& context) {
  return merge(model, small, split(model, large, context), large.rows, large.cols, context);
}

void keep_within(const Bounds& bounds, SamplingModel model, SamplesView small, Samples& large,
                 const TaskContext& context) {
  constexpr int kProjections = 8;
  if (!clamp(bounds, large) || model == SamplingModel::decimate) return;
  if (has_overlapping_filters(model)) {
    for (int round = 0; round < kProjections; ++round) {
      large = constrained(model, small, large, context);
      if (!clamp(bounds, large)) return;
    }
    return;
  }
  context.silent().parallel_ranges(small.rows, 64, [&](Index begin, Index end) {
    for (Index y = begin; y < end; ++y) {
      for (Index x = 0; x < small.cols; ++x) {
        const Rect block = Rect{2 * y, 2 * x, 2, 2}.intersected({0, 0, large.rows(), large.cols()});
        restore_mean(bounds, small(y, x), large.view().crop(block));
      }
    }
  });
}

Taps low_pass(SamplingModel model) { return taps_of(model, kLL); }
Taps high_pass(SamplingModel model) { return taps_of(model, kHL); }

Index fold_large(SamplingModel model, Index position, Index side) {
  // The average mirrors about the outer edges of the first and last pixels.
  return model == SamplingModel::average ? mirrored(2 * position + 1, 2 * side + 1) / 2 : mirrored(position, side);
}

Index fold_small(SamplingModel model, Index position, Index side) {
  return fold_large(model, 2 * position, 2 * side) / 2;
}

Samples extended(SamplesView plane, const Rect& area, SamplingModel model, Index (*fold)(SamplingModel, Index, Index)) {
  std::vector<Index> columns(area.cols);
  for (Index x = 0; x < area.cols; ++x) columns[x] = fold(model, area.left + x, plane.cols);
  Samples result(area.rows, area.cols);
  for (Index y = 0; y < area.rows; ++y) {
    const double* row = plane.row(fold(model, area.top + y, plane.rows));
    std::transform(columns.begin(), columns.end(), result.row(y), [&](Index x) { return row[x]; });
  }
  return result;
}

}  // namespace ondelet::restore
