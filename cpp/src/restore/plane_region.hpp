#pragma once

#include <algorithm>
#include <vector>

#include "base/integers.hpp"
#include "ondelet/plane.hpp"

namespace ondelet::restore {

struct Offset {
  Index down = 0;
  Index across = 0;

  Offset operator-() const { return {-down, -across}; }
  Offset operator+(const Offset& other) const { return {down + other.down, across + other.across}; }
  Offset operator*(Index factor) const { return {down * factor, across * factor}; }
  bool operator==(const Offset& other) const { return down == other.down && across == other.across; }
};

/// Samples over some area of an image, addressed by the image's own coordinates. The area may pass its borders.
class PlaneRegion {
 public:
  PlaneRegion() = default;
  /// Leaves the samples unset.
  explicit PlaneRegion(const Rect& area) : area_(area), samples_(area.rows, area.cols) {}
  PlaneRegion(const Rect& area, float value) : area_(area), samples_(area.rows, area.cols, value) {}

  const Rect& area() const { return area_; }
  Index stride() const { return samples_.stride(); }
  float* at(Index y, Index x) { return samples_.row(y - area_.top) + (x - area_.left); }
  const float* at(Index y, Index x) const { return samples_.row(y - area_.top) + (x - area_.left); }

  /// Fills what lies outside a rows x cols image by mirroring what lies inside.
  void mirror_borders(Index rows, Index cols) {
    const Rect inside = area_.intersected({0, 0, rows, cols});
    for (Index y = inside.top; y < inside.bottom(); ++y) {
      for (Index x = area_.left; x < inside.left; ++x) *at(y, x) = *at(y, mirrored(x, cols));
      for (Index x = inside.right(); x < area_.right(); ++x) *at(y, x) = *at(y, mirrored(x, cols));
    }
    for (Index y = area_.top; y < area_.bottom(); ++y) {
      if (y < 0 || y >= rows) std::copy_n(at(mirrored(y, rows), area_.left), area_.cols, at(y, area_.left));
    }
  }

 private:
  Rect area_;
  Plane<float> samples_;
};

struct Term {
  const PlaneRegion* region;
  Offset offset;
};

/// The sum of the taps times the terms, over `area`. Taps past the last term are ignored.
PlaneRegion weighted_sum(const std::vector<Term>& terms, const std::vector<double>& taps, const Rect& area);
/// `weighted_sum` of one region.
PlaneRegion filtered(const PlaneRegion& region, const std::vector<Offset>& offsets, const std::vector<double>& taps,
                     const Rect& area);

/// Cuts an area into as few tiles as are at most `rows` x `cols`, all of much the same size.
class Tiling {
 public:
  Tiling(const Rect& area, Index rows, Index cols)
      : area_(area), down_(ceil_div(area.rows, rows)), across_(ceil_div(area.cols, cols)) {}

  Index count() const { return down_ * across_; }
  Rect operator[](Index number) const {
    const Index top = number / across_ * area_.rows / down_;
    const Index left = number % across_ * area_.cols / across_;
    return {area_.top + top, area_.left + left, (number / across_ + 1) * area_.rows / down_ - top,
            (number % across_ + 1) * area_.cols / across_ - left};
  }

 private:
  Rect area_;
  Index down_;
  Index across_;
};

}  // namespace ondelet::restore
