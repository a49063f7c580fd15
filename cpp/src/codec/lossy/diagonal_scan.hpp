#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/integers.hpp"
#include "codec/layout.hpp"
#include "codec/lossy/model.hpp"
#include "codec/lossy/simd/diagonal.hpp"

namespace ondelet::codec::lossy {

using kernels::Diagonal;

constexpr int kMaxStrips = kLargestTile / kStrip;
static_assert(kTileAlignment % kStrip == 0);

/// The order in which a tile's samples are coded, and kept. Diagonal t has the samples (t - 2x, x): each column lags
/// the one to its left by two rows, so a whole diagonal can go through the network at once, and its samples lie
/// together.
class DiagonalScan {
 public:
  DiagonalScan(Index rows, Index cols)
      : rows_(static_cast<int>(rows)),
        cols_(static_cast<int>(cols)),
        // Diagonals slide right, so they need room for their own length only, and a gap that a strip cannot cross.
        stride_(round_up(std::min(cols, rows / 2 + 1) + kStrip + 2 * kTapReach + 2, kStrip)) {}

  /// The same places, for a band that is a row or a column smaller.
  DiagonalScan cut_to(Index rows, Index cols) const {
    DiagonalScan band = *this;
    band.rows_ = static_cast<int>(rows);
    band.cols_ = static_cast<int>(cols);
    return band;
  }

  int rows() const { return rows_; }
  int cols() const { return cols_; }
  int diagonals() const { return rows_ == 0 || cols_ == 0 ? 0 : rows_ + 2 * (cols_ - 1); }
  int strips() const { return static_cast<int>(ceil_div(cols_, kStrip)); }
  int block_rows() const { return static_cast<int>(ceil_div(diagonals(), kBlockDiagonals)); }

  /// The columns of a diagonal that lie inside the band.
  int first(int diagonal_index) const { return std::max(0, (diagonal_index - rows_ + 2) >> 1); }
  int end(int diagonal_index) const { return std::min(cols_, (diagonal_index >> 1) + 1); }
  /// The diagonals of a block at which its strip is inside the band; none if first >= end.
  static int first_diagonal(int block_row, int strip) {
    return std::max(block_row * kBlockDiagonals, 2 * strip * kStrip);
  }
  int end_diagonal(int block_row, int strip) const {
    return std::min((block_row + 1) * kBlockDiagonals, rows_ + 2 * (std::min((strip + 1) * kStrip, cols_) - 1));
  }

  Index stride() const { return stride_; }
  Index distance(Index down, Index across) const { return (down + 2 * across) * stride_ + across; }
  /// The place in a map of sample (y, x), which may be a little outside the band.
  Index at(Index y, Index x) const { return kMargin * stride_ + distance(y, x); }
  Index map_size() const { return at(rows_, cols_) + kMargin * stride_; }

 private:
  static constexpr int kMargin = 3 * kTapReach + 2;

  int rows_;
  int cols_;
  Index stride_;
};

/// A set of blocks: a mask of strips for each row of them.
class Blocks {
 public:
  Blocks() = default;
  explicit Blocks(const DiagonalScan& scan) : masks_(scan.block_rows()) {}

  /// False outside the band.
  bool has(int row, int strip) const { return strip >= 0 && (mask(row) >> strip & 1) != 0; }
  std::uint32_t mask(int row) const { return row >= 0 && row < static_cast<int>(masks_.size()) ? masks_[row] : 0; }
  bool empty() const {
    return std::all_of(masks_.begin(), masks_.end(), [](std::uint32_t mask) { return mask == 0; });
  }
  void add(int row, int strip) { masks_[row] |= 1U << strip; }
  void remove(int row, int strip) { masks_[row] &= ~(1U << strip); }

 private:
  std::vector<std::uint32_t> masks_;
};

/// Calls `visit(row, strip)` for each block that has a sample, in the order of coding.
template <class Visit>
void for_each_block(const DiagonalScan& band, Visit visit) {
  for (int row = 0; row < band.block_rows(); ++row) {
    for (int strip = 0; strip < band.strips(); ++strip) {
      if (DiagonalScan::first_diagonal(row, strip) < band.end_diagonal(row, strip)) visit(row, strip);
    }
  }
}

/// Calls `visit(diagonal_index, diagonal)` for the diagonals of one row of blocks, with those strips of `mask` that
/// have a sample.
template <class Visit>
void walk_block_row(const DiagonalScan& band, int row, std::uint32_t mask, Visit visit, bool backwards = false) {
  int strips[kMaxStrips];
  int count = 0;
  for (; mask != 0; mask &= mask - 1) strips[count++] = kStrip * __builtin_ctz(mask);
  for (int i = 0; i < kBlockDiagonals && count > 0; ++i) {
    const int diagonal_index = row * kBlockDiagonals + (backwards ? kBlockDiagonals - 1 - i : i);
    Diagonal diagonal{band.at(diagonal_index, 0), band.first(diagonal_index), band.end(diagonal_index), strips, count};
    for (; diagonal.count > 0 && diagonal.strips[0] + kStrip <= diagonal.first; --diagonal.count) ++diagonal.strips;
    while (diagonal.count > 0 && diagonal.strips[diagonal.count - 1] >= diagonal.end) --diagonal.count;
    if (diagonal.count > 0 && diagonal.first < diagonal.end) visit(diagonal_index, diagonal);
  }
}

template <class Visit>
void walk(const DiagonalScan& band, const Blocks& blocks, Visit visit) {
  for (int row = 0; row < band.block_rows(); ++row) walk_block_row(band, row, blocks.mask(row), visit);
}

}  // namespace ondelet::codec::lossy
