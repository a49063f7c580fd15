#include "codec/synthesis.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/integers.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec {
namespace {

// The synthesiser's rows: four that `undone` gives, three that each half carries, one of zeros, and two for the result.
constexpr Index kCarriedRow = 4;
constexpr Index kZeroRow = 10;
constexpr Index kResultRow = 11;
constexpr Index kSynthesizerRows = 13;

/// Reflects about the first and the last of two or more samples. That keeps the place's parity.
Index reflected(Index place, Index count) {
  for (place = std::abs(place); place >= count;) place = std::abs(2 * (count - 1) - place);
  return place;
}

}  // namespace

Rect support_of(const Rect& area, const Rect& split) {
  const Rect reached = area.grown(kReach).intersected(split);
  const Index top = reached.top / 2;
  const Index left = reached.left / 2;
  return {top, left, halved(reached.bottom()) - top, halved(reached.right()) - left};
}

AreaSynthesizer::AreaSynthesizer(const Level& level, int plane, const Rect& area)
    : kernels_(&kernels::active<kernels::SynthesisKernels>()),
      level_(level),
      plane_(plane),
      area_(area),
      left_(2 * support_of(area, level.split()).left),
      cols_(std::min(area.right() + kReach, level.split().cols) - left_),
      next_(area.top),
      band_row_((area.top - kReach) >> 1) {
  if (level.is_top()) return;
  memory_ = Plane<float>(kSynthesizerRows, half_cols(0) + 2 * kernels::kWidestVector + kReach);
  std::fill(memory_.row(0), memory_.row(kSynthesizerRows), 0.0F);
}

const float* AreaSynthesizer::source(Index y, int half) const {
  if (level_.split().rows > 1) y = reflected(y, level_.split().rows);
  const auto band = static_cast<int>(2 * (y & 1) + half);
  const Index row = y / 2 - level_.window().top;
  if (band != transform::kLL && level_.is_blank(plane_, row)) return memory_.row(kZeroRow);
  return &level_.band(plane_, band)(row, left_ / 2 - level_.window().left);
}

void AreaSynthesizer::step_down() {
  const Index y = 2 * band_row_++;
  for (int half = 0; half < 2 && half_cols(half) > 0; ++half) {
    // Nothing in the area depends on a row beyond its reach, which the level may not hold.
    const float* high_before = y - 1 < area_.top - kReach ? memory_.row(kZeroRow) : source(y - 1, half);
    kernels_->columns({source(y, half), high_before, source(y + 1, half), memory_.row(kCarriedRow + 3 * half),
                       undone(1, half), undone(0, half)},
                      half_cols(half));
  }
}

const float* AreaSynthesizer::next_row() {
  const Index y = next_++;
  if (level_.is_top()) return level_.band(plane_, transform::kLL).row(y) + area_.left;
  if (level_.split().rows == 1) {
    for (int half = 0; half < 2 && half_cols(half) > 0; ++half) {
      std::copy_n(source(0, half), half_cols(half), undone(0, half));
    }
  } else {
    while (2 * (band_row_ - 1) - 2 < y) step_down();
  }
  float* const halves[] = {undone(y, 0), undone(y, 1)};
  if (cols_ == 1) return halves[0];
  for (Index beyond = 1; beyond <= kReach; ++beyond) {
    for (const Index x : {-beyond, cols_ - 1 + beyond}) halves[x & 1][x >> 1] = halves[x & 1][reflected(x, cols_) / 2];
  }
  // The kernel starts `kReach` samples early, and lags by three more.
  constexpr Index kLead = kReach + 3;
  kernels_->row(halves[0] - kReach / 2, halves[1] - kReach / 2, halved(cols_ + kLead), memory_.row(kResultRow));
  return memory_.row(kResultRow) + kLead + (area_.left - left_);
}

void synthesize_lows(const Level& coarser, const Rect& area, const PerPlane<Bands>& bands) {
  for (int plane = 0; plane < coarser.planes(); ++plane) {
    AreaSynthesizer synthesizer(coarser, plane, area);
    const PlaneView<float>& low = bands[plane][transform::kLL];
    for (Index y = 0; y < area.rows; ++y) std::copy_n(synthesizer.next_row(), area.cols, low.row(y));
  }
}

}  // namespace ondelet::codec
