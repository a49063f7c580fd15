#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <type_traits>

namespace ondelet::rd {

/// Uniform steps outside a dead zone (Tamer 2009, equations 3.4 and 3.5).
template <class Real>
class BasicDeadZoneQuantizer {
 public:
  static constexpr std::int32_t kLargestIndex = 1 << 30;

  /// Magnitudes below `threshold` become zero. A bin is rebuilt at `centre` of its width from its inner edge.
  BasicDeadZoneQuantizer(Real step, Real threshold, Real centre = 0.5F)
      : step_(step), per_step_(1 / step), threshold_(threshold), origin_(threshold + (centre - 1) * step) {}

  /// Rounds to the nearest multiple of the step.
  static BasicDeadZoneQuantizer uniform(Real step) { return {step, step / 2}; }

  Real step() const { return step_; }
  Real threshold() const { return threshold_; }

  std::int32_t magnitude_index(Real magnitude) const {
    // A product is faster, and a quotient is exact at the edge of a bin.
    const Real beyond = magnitude - threshold_;
    const Real bin =
        std::min(Real{kLargestIndex}, (std::is_same_v<Real, float> ? beyond * per_step_ : beyond / step_) + 1);
    return magnitude >= threshold_ ? static_cast<std::int32_t>(bin) : 0;
  }
  Real magnitude(std::int32_t index) const { return index == 0 ? 0 : origin_ + static_cast<Real>(index) * step_; }

  std::int32_t index(Real value) const {
    const std::int32_t size = magnitude_index(std::abs(value));
    return value < 0 ? -size : size;
  }
  /// For any index that a file may hold.
  Real value(std::int64_t index) const {
    const auto bins = static_cast<Real>(index);
    // A product in place of a branch, which sparse indices would mispredict.
    return std::copysign(origin_ + std::abs(bins) * step_, bins) * static_cast<Real>(index != 0);
  }

 private:
  Real step_;
  Real per_step_;
  Real threshold_;
  Real origin_;
};

using DeadZoneQuantizer = BasicDeadZoneQuantizer<float>;

}  // namespace ondelet::rd
