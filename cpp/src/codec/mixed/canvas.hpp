#pragma once

#include <algorithm>
#include <vector>

#include "codec/mixed/palette.hpp"

namespace ondelet::codec::mixed {

/// A tile's pixels so far, as one string with clear margins, so that every neighbour and repeat is a distance back.
class Canvas {
 public:
  /// On each side of a row, and in rows above the first.
  static constexpr Index kMargin = 8;

  Canvas(Index rows, Index cols, const Palette& palette)
      : stride_(cols + 2 * kMargin),
        indices_(size_for(rows, cols)),
        tones_(indices_.size(), tone_of(palette[kClear])) {}

  static Index size_for(Index rows, Index cols) { return (rows + kMargin + 2) * (cols + 2 * kMargin); }

  Index stride() const { return stride_; }
  Index position(Index y, Index x) const { return (y + kMargin) * stride_ + kMargin + x; }
  const ColorIndex* indices(Index position) const { return &indices_[position]; }
  const std::uint8_t* tones(Index position) const { return &tones_[position]; }

  void paint(Index position, Index count, ColorIndex index, int tone) {
    std::fill_n(&indices_[position], count, index);
    std::fill_n(&tones_[position], count, tone);
  }

 private:
  Index stride_;
  std::vector<ColorIndex> indices_;
  std::vector<std::uint8_t> tones_;
};

/// Folds a value into a hash, whose top bits are the well-mixed ones. The factor is 2^32 over the golden ratio.
constexpr std::uint32_t folded(std::uint32_t hash, std::uint32_t value) {
  return ((hash << 13 | hash >> 19) ^ value) * 0x9E3779B1U;
}

}  // namespace ondelet::codec::mixed
