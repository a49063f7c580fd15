#pragma once

#include <array>

#include "codec/mixed/matcher.hpp"

namespace ondelet::codec::mixed {

/// Predicts a colour from its neighbours and its matches, with weights learnt by normalised least mean squares.
class ColorPredictor {
 public:
  ColorPredictor();

  /// `pixel` points into a canvas whose rows are `up` apart.
  Rgb predict(const Palette& palette, const ColorIndex* pixel, Index up, const Matches& matches);
  void learn(const Rgb& color);

 private:
  static constexpr int kInputs = 16;
  static constexpr int kSets = 8;
  static constexpr int kWeightBits = 14;
  using Vector = std::array<std::int32_t, kInputs>;

  std::array<Vector, kSets> weights_{};
  int set_ = 0;
  /// For each channel, in halves of a level.
  std::array<Vector, 3> inputs_{};
  Rgb predicted_{};
};

}  // namespace ondelet::codec::mixed
