#include "codec/mixed/predictor.hpp"

namespace ondelet::codec::mixed {

ColorPredictor::ColorPredictor() {
  for (Vector& weights : weights_) {
    weights[1] = -(1 << kWeightBits) / 4;
    weights[8] = (1 << kWeightBits) / 2;
    weights[10] = (1 << kWeightBits) / 4;
  }
}

// The prediction is the mean of the pixels to the left and above, plus a weighted sum of differences: of the other
// neighbours from that mean, and of each match from its own such mean. Matches that fit worse have other weights.
Rgb ColorPredictor::predict(const Palette& palette, const ColorIndex* pixel, Index up, const Matches& matches) {
  set_ = std::min(bit_width(matches[0].error >> 6), kSets - 1);
  const std::array<Index, 7> around = {up + 1, up - 1, 2, 2 * up, 2 * up - 1, up + 2, 2 * up + 1};
  for (int channel = 0; channel < 3; ++channel) {
    const auto at = [&](Index back) { return palette[pixel[-back]][channel]; };
    const int base = at(1) + at(up);
    Vector& inputs = inputs_[channel];
    inputs = {at(1) - at(up)};
    for (int i = 0; i < 7; ++i) inputs[1 + i] = 2 * at(around[i]) - base;
    for (int i = 0; i < kMatches && matches[i].distance != 0; ++i) {
      const Index back = matches[i].distance;
      const int theirs = at(back + 1) + at(back + up);
      inputs[8 + 2 * i] = 2 * at(back) - theirs;
      inputs[9 + 2 * i] = theirs - base;
      if (i > 0) continue;
      inputs[14] = 2 * at(back + up + 1) - theirs;
      inputs[15] = at(back + 1) - at(back + up);
    }
    std::int32_t sum = (base + 1) << kWeightBits;
    for (int i = 0; i < kInputs; ++i) sum += weights_[set_][i] * inputs[i];
    predicted_[channel] = std::clamp(sum >> (kWeightBits + 1), 0, 255);
  }
  return predicted_;
}

// The step is the gradient over the inputs' energy, rounded up to a power of two.
void ColorPredictor::learn(const Rgb& color) {
  constexpr std::int32_t kMaxWeight = 4 << kWeightBits;
  Vector gradient{};
  std::int32_t energy = 1 << 14;
  for (int channel = 0; channel < 3; ++channel) {
    const int error = color[channel] - predicted_[channel];
    for (int i = 0; i < kInputs; ++i) {
      gradient[i] += error * inputs_[channel][i];
      energy += inputs_[channel][i] * inputs_[channel][i];
    }
  }
  const int shift = bit_width(energy) - 11;
  for (int i = 0; i < kInputs; ++i) {
    std::int32_t& weight = weights_[set_][i];
    weight = std::clamp(weight + ((gradient[i] + (1 << shift >> 1)) >> shift), -kMaxWeight, kMaxWeight);
  }
}

}  // namespace ondelet::codec::mixed
