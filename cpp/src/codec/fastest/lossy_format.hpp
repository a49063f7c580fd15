#pragma once

// The lossy coder's pieces, as docs/format/fastest.md specifies them. A tile is a group of the transform's trees: one
// area of the image through its five finest levels, with a piece for each level and one rANS stream through them all.

#include <array>

#include "codec/fastest/value_plane.hpp"
#include "codec/level.hpp"
#include "codec/quantization.hpp"

namespace ondelet::codec::fastest {

constexpr int kLossyMethod = 4;
/// Coarser levels are whole, and lie in the first piece.
constexpr int kTiledLevels = 5;

/// How the tiled levels are cut, which follows from the image's size alone.
class TreeTiling {
 public:
  explicit TreeTiling(const Layout& layout);

  int levels() const { return std::min(layout_.levels(), kTiledLevels); }
  Rect all() const { return {0, 0, down_, across_}; }
  /// Such a tile's stream goes on from that of the whole levels.
  bool is_single() const { return down_ == 1 && across_ == 1; }
  /// The rows and columns of tiles that meet `area` of a level's bands.
  Rect tiles_over(int level, const Rect& area) const;
  /// The part of the low band that those tiles cover.
  Rect area_of(int level, const Rect& tiles) const;

  Index pieces() const;
  Index piece_of(int level, Index row, Index col) const {
    return 1 + ((levels() - 1 - level) * down_ + row) * across_ + col;
  }

 private:
  Layout layout_;
  /// Of a tile, in the bands of level 0.
  Index rows_ = 256;
  Index cols_ = 512;
  Index down_;
  Index across_;
};

/// What the bands of a tile know of those before them: the level above, and the earlier bands of their own.
class TreeContext {
 public:
  using Flags = FlagCoder<12>;

  static Index memory_for(const Rect& area, int planes);

  /// `area` is that of the level's low band.
  void start_level(const Rect& area);

  /// Sets up a band of this size, whose magnitudes are zeros.
  ValuePlane start_band(int plane, int detail, Index cols);
  /// Returns whether any block is coded.
  bool code_flags(SymbolIo io, int plane, int detail, BlockFlags& flags);
  /// Keeps a band that has coded blocks for those that follow, and forgets any other.
  void finish_band(int plane, int detail, BlockFlags flags, bool any_coded);

  Flags& flag_coder() { return flag_coder_; }
  entropy::TableMapCoder& map_coder() { return map_coder_; }

 private:
  struct Band {
    Magnitudes magnitudes;
    BlockFlags flags;
  };
  using LevelBands = PerPlane<std::array<Band, kDetails>>;

  /// Null where there is none, or it has no coded block.
  std::array<const Band*, kernels::fastest::kMaxGuides> guides_of(int plane, int detail) const;

  Rect area_;
  LevelBands bands_;
  LevelBands parents_;
  Flags flag_coder_;
  entropy::TableMapCoder map_coder_;
};

const TableMap& expected_band_tables(int plane);

/// The dead zone leaves each cell's centroid a little outside its index.
constexpr kernels::fastest::Reconstruction reconstruction_for(float step) { return {step, step / 32}; }

}  // namespace ondelet::codec::fastest
