#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace ondelet::rd {

/// Uniform steps outside a dead zone (Tamer 2009, equations 3.4 and 3.5).
class DeadZoneQuantizer {
 public:
  static constexpr std::int32_t kLargestIndex = 1 << 30;

  /// Magnitudes below `threshold` become zero. A bin is rebuilt at `centre` of its width from its inner edge.
  DeadZoneQuantizer(float step, float threshold, float centre = 0.5F)
      : step_(step), per_step_(1 / step), threshold_(threshold), origin_(threshold + (centre - 1) * step) {}

  /// Rounds to the nearest multiple of the step.
  static DeadZoneQuantizer uniform(float step) { return {step, step / 2}; }

  float step() const { return step_; }
  float threshold() const { return threshold_; }

  std::int32_t magnitude_index(float magnitude) const {
    const float bin = std::min(float{kLargestIndex}, (magnitude - threshold_) * per_step_ + 1);
    return magnitude >= threshold_ ? static_cast<std::int32_t>(bin) : 0;
  }
  float magnitude(std::int32_t index) const { return index == 0 ? 0 : origin_ + static_cast<float>(index) * step_; }

  std::int32_t index(float value) const { return value < 0 ? -magnitude_index(-value) : magnitude_index(value); }
  /// For any index that a file may hold.
  float value(std::int64_t index) const {
    const auto bins = static_cast<float>(index);
    return index == 0 ? 0 : std::copysign(origin_ + std::abs(bins) * step_, bins);
  }

 private:
  float step_;
  float per_step_;
  float threshold_;
  float origin_;
};

}  // namespace ondelet::rd
