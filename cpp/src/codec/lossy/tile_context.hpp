#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/scratch.hpp"
#include "codec/lossy/coding_params.hpp"
#include "codec/lossy/diagonal_scan.hpp"
#include "codec/lossy/simd/context_maps.hpp"

namespace ondelet::codec::lossy {

/// What is known of one tile while it is coded: the maps that the networks read, and the blocks that hold values.
class TileContext {
 public:
  /// Reads the low bands of `bands` as their maps are needed, and takes only the sizes of the others.
  TileContext(const CodingParams& params, int level, const PerPlane<Bands>& bands);

  const CodingParams& params() const { return params_; }
  int level() const { return level_; }
  /// That of the low band.
  const DiagonalScan& scan() const { return scan_; }
  const DiagonalScan& scan(int detail) const { return details_[detail]; }

  /// All zeros, until it is made.
  const std::int8_t* map(int plane, int map) const { return maps_[plane][map] ? maps_[plane][map] : zeros_; }
  bool is_used(int plane, int map) const { return params_.model->used_maps[Model::class_of(level_)][plane][map]; }
  /// The map, cleared for writing.
  std::int8_t* make_map(int plane, int map);
  /// Where each tap of a network reads, for the sample at place 0. Maps that follow from others are made only now:
  /// most tiles have no values in chroma, and so never need its maps.
  std::vector<const std::int8_t*> locate(const Network& network, int plane);
  /// For each map that it reads, a place a few diagonals past its foremost tap.
  std::vector<const std::int8_t*> places_ahead(const Network& network, int plane) const;

  /// What each step of a plane is multiplied by, in rows and as a map. They have no data where all are 1.
  PlaneView<const float> scales(int plane) const { return plane == 0 ? scales_ : PlaneView<float>(); }
  const float* skewed_scales(int plane) const { return plane == 0 ? skewed_scales_ : nullptr; }

  /// Lays a plane's low band out and measures its curves, unless that has been done.
  void describe_low(int plane);
  /// How much a described low band curves in a block: `map` is kCurveAcross or kCurveDown.
  const kernels::Activity& curve(int plane, int map, int row, int strip) const {
    return curves_[plane][map - kCurveAcross][row * scan_.strips() + strip];
  }
  const Blocks& coded(int plane, int detail) const { return coded_[plane][detail]; }
  /// Clears what a trial pass left in a band's maps.
  void forget_band(int plane, int detail);
  /// Ends a band, whose values are in its maps.
  void finish_band(int plane, int detail, Blocks coded) { coded_[plane][detail] = std::move(coded); }

  /// The most memory that a tile of this size takes to decode.
  static Index memory_for(Index rows, Index cols);

 private:
  /// Makes a map that follows from the low bands or from luma's values, unless it exists. Leaves others alone.
  void derive(int plane, int map);

  const CodingParams& params_;
  int level_;
  DiagonalScan scan_;
  std::array<DiagonalScan, kDetails> details_;
  Scratch scratch_;
  Index map_stride_;
  std::int8_t* zeros_;
  PerPlane<std::array<std::int8_t*, kMaps>> maps_{};
  int made_ = 0;
  PerPlane<PlaneView<const float>> low_bands_;
  PlaneView<float> scales_;
  float* skewed_scales_ = nullptr;
  /// The low bands by diagonals, in steps.
  PerPlane<float*> lows_{};
  PerPlane<std::array<std::vector<kernels::Activity>, 2>> curves_;
  PerPlane<std::array<Blocks, kDetails>> coded_;
};

/// Lays one strip of a band out by diagonals, in steps. Its rows are padded to whole strips.
void skew(PlaneView<const float> band, int strip, float step, const DiagonalScan& scan, float* map);

/// A tile's maps are more than the nearer caches hold, and more streams than a CPU follows by itself.
inline void prefetch(const std::vector<const std::int8_t*>& places, const Diagonal& diagonal) {
  constexpr int kLine = 64;
  for (int column = diagonal.first; column < diagonal.end + kLine; column += kLine) {
    for (const std::int8_t* place : places) __builtin_prefetch(place + diagonal.offset + column);
    asm volatile("");  // Else g++ 12 sees a function without effects, and drops it.
  }
}

}  // namespace ondelet::codec::lossy
