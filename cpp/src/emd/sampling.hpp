#pragma once

// Variable sampling of overlapping 7 × 7 blocks (Linderhed 2004, chapter 7). A block owns 6 × 6 pixels, and borrows its
// last row and column from the blocks below it and to its right, which are therefore rebuilt first.

#include <array>
#include <cstdint>

#include "base/task_context.hpp"
#include "ondelet/plane.hpp"

namespace ondelet::modes {

constexpr int kBlockSide = 6;
/// The distance between samples in each pattern.
constexpr std::array<int, 4> kPitches = {1, 2, 3, 6};

/// The pixels or the samples of one block.
using Tile = std::array<std::array<double, kBlockSide + 1>, kBlockSide + 1>;

/// For each block, the sparsest pattern that samples the highest empiquency in it above the Nyquist rate.
Plane<std::uint8_t> choose_patterns(PlaneView<const double> mode, double threshold, const TaskContext& context);

class SampledBlock {
 public:
  /// The block in a row and a column of the blocks of a `rows` × `cols` plane.
  SampledBlock(Index rows, Index cols, Index block_row, Index block_col, int pattern);

  const Rect& area() const { return area_; }
  int pitch() const { return pitch_; }
  /// The block's own samples each way. Borrowed ones follow them in a tile.
  int rows() const { return down_->samples; }
  int cols() const { return across_->samples; }
  bool borrows_row() const { return down_->borrows; }
  bool borrows_col() const { return across_->borrows; }

  /// A tile of the borrowed samples, with zeros for the block's own.
  template <class T>
  Tile borrowed(PlaneView<T> rebuilt) const {
    Tile samples{};
    const auto at = [&](int i, int j) { return rebuilt(area_.top + i * pitch_, area_.left + j * pitch_); };
    for (int j = 0; j < cols() && borrows_row(); ++j) samples[rows()][j] = at(rows(), j);
    for (int i = 0; i < rows() + borrows_row() && borrows_col(); ++i) samples[i][cols()] = at(i, cols());
    return samples;
  }

  /// Sets the block's own samples to the pixels at their places.
  template <class T>
  void pick(PlaneView<T> image, Tile& samples) const {
    for (int i = 0; i < rows(); ++i) {
      for (int j = 0; j < cols(); ++j) samples[i][j] = image(area_.top + i * pitch_, area_.left + j * pitch_);
    }
  }

  /// Sets the block's own samples, which must be zero, so that their spline is nearest to `pixels`.
  void fit(Tile pixels, Tile& samples) const;
  /// The pixels of the natural bicubic spline through the samples.
  Tile interpolated(const Tile& samples) const;

  template <class T>
  void write(const Tile& pixels, PlaneView<T> image) const {
    for (Index y = 0; y < area_.rows; ++y) {
      for (Index x = 0; x < area_.cols; ++x) image(area_.top + y, area_.left + x) = static_cast<T>(pixels[y][x]);
    }
  }

 private:
  struct Axis {
    int pixels = 0;
    int samples = 0;
    bool borrows = false;
    /// From samples to pixels, and from pixels to the own samples that suit them best.
    Tile spline{};
    Tile fitting{};
  };

  static Axis make_axis(int span, int pitch);
  /// `span` is the pixels left in the plane; only up to 7 matter.
  static const Axis* axis(Index span, int pattern);

  const Axis* down_;
  const Axis* across_;
  Rect area_;
  int pitch_;
};

}  // namespace ondelet::modes
