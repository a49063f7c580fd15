#include "codec/mixed/restoration.hpp"

namespace ondelet::codec::mixed {

void code_restoration(SymbolIo io, Restoration& restoration) {
  restoration.limit = static_cast<int>(io.bits(restoration.limit, 8));
  entropy::AdaptiveInteger model;
  for (std::array<int, kTaps>& weights : restoration.weights) {
    if (!io.flag(weights != std::array<int, kTaps>{})) continue;
    for (int& weight : weights) weight = code_signed(io, weight, model);
  }
}

Surroundings surroundings_of(const ColorIndex* pixel, Index up, const Palette& palette, int limit) {
  const std::array<Index, 12> around = {-1, 1, -up, up, -up - 1, -up + 1, up - 1, up + 1, -2, 2, -2 * up, 2 * up};
  const Rgb& color = palette[*pixel];
  Surroundings seen;
  int equal = 0;
  bool darker = false;
  bool lighter = false;
  for (int i = 0; i < 12; ++i) {
    const ColorIndex index = pixel[around[i]];
    if (index == *pixel || index == kClear) {
      equal += i < 4;
      continue;
    }
    const Rgb& other = palette[index];
    darker = darker || (i < 8 && tone_of(other) < tone_of(color));
    lighter = lighter || (i < 8 && tone_of(other) > tone_of(color));
    for (int channel = 0; channel < 3; ++channel) {
      const int difference = other[channel] - color[channel];
      int* taps = &seen.taps[channel][i / 4 * 3];
      taps[0] += difference;
      taps[1] += std::clamp(difference, -limit, limit);
      taps[2] += std::clamp(difference, -3 * limit, 3 * limit);
    }
  }
  seen.pixel_class = 3 * equal + (darker == lighter ? 0 : darker ? 1 : 2);
  return seen;
}

Rgb restored(const ColorIndex* pixel, Index up, const Palette& palette, const Restoration& restoration) {
  Rgb color = palette[*pixel];
  const Surroundings seen = surroundings_of(pixel, up, palette, restoration.limit);
  for (int channel = 0; channel < 3; ++channel) {
    int sum = 1 << (kTapBits - 1);
    for (int tap = 0; tap < kTaps; ++tap) sum += restoration.weights[seen.pixel_class][tap] * seen.taps[channel][tap];
    color[channel] = std::clamp(color[channel] + (sum >> kTapBits), 0, 255);
  }
  return color;
}

}  // namespace ondelet::codec::mixed
