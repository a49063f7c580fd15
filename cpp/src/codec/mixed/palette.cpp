#include "codec/mixed/palette.hpp"

namespace ondelet::codec::mixed {

int code_signed(SymbolIo io, int value, entropy::AdaptiveInteger& model) {
  return static_cast<int>(unzigzag(io.integer(zigzag(value), model) & 0xFFFF));
}

void code_palette(SymbolIo io, Palette& palette, Index channels) {
  palette.resize(std::max<std::uint64_t>(2, io.bits(palette.size() - 1, bit_width(kMaxColors - 1)) + 1));
  std::array<entropy::AdaptiveInteger, 3> models;
  int last_green = 0;
  for (Rgb& color : palette) {
    const auto code = [&](int channel, int predicted) {
      color[channel] = (predicted + code_signed(io, color[channel] - predicted, models[channel])) & 255;
    };
    code(1, last_green);
    last_green = color[1];
    if (channels == 1) {
      color.fill(color[1]);
    } else {
      code(0, color[1]);
      code(2, color[1]);
    }
  }
}

}  // namespace ondelet::codec::mixed
