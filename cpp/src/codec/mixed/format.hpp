#pragma once

// How a mixed stream is laid out. docs/format/mixed.md specifies it.

#include "base/integers.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::mixed {

/// Which layers a stream has: at least one. It is the stream's first piece.
struct Head {
  bool has_drawing = false;
  bool has_background = false;
  /// The version of the lossy method that the background is in.
  int background_version = 0;

  Bytes write() const;
  static Head read(ByteView bytes);
};

/// A drawing's tiles, of about one size and in raster order. They are large, since repeats are found only within one.
class TileGrid {
 public:
  TileGrid(Index rows, Index cols);

  Index count() const { return down_ * across_; }
  Rect tile(Index number) const;
  /// The numbers of those that meet `area`.
  std::vector<Index> tiles_over(const Rect& area) const;

 private:
  Rect whole_;
  Rect first_;
  Index down_ = 0;
  Index across_ = 0;
};

/// The head is followed by the background's coarsest piece, the drawing's tiles, and the rest of the background, so
/// that a cut file shows its text early.
constexpr Index piece_of_tile(const Head& head, Index tile) { return 1 + head.has_background + tile; }
constexpr Index piece_of_background(Index tiles, Index piece) { return piece == 0 ? 1 : 1 + tiles + piece; }

constexpr bool takes_format(const container::StreamFormat& format) {
  return format.type == SampleType::uint8 && format.bit_depth == 8 && (format.channels == 1 || format.channels == 3);
}

}  // namespace ondelet::codec::mixed
