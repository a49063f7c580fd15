#include "emd/sampling.hpp"

#include <algorithm>
#include <vector>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "emd/empiquency.hpp"
#include "emd/input.hpp"
#include "spline/curve.hpp"
#include "spline/dense.hpp"

namespace ondelet {
namespace modes {
namespace {

/// left * middle * right^T, with `middle` of `inner_rows` × `inner_cols` and a result of `rows` × `cols`.
Tile separable_product(const Tile& left, const Tile& middle, const Tile& right, int rows, int cols, int inner_rows,
                       int inner_cols) {
  Tile result{};
  for (int i = 0; i < inner_rows; ++i) {
    std::array<double, kBlockSide> line{};
    for (int x = 0; x < cols; ++x) {
      for (int j = 0; j < inner_cols; ++j) line[x] += middle[i][j] * right[x][j];
    }
    for (int y = 0; y < rows; ++y) {
      for (int x = 0; x < kBlockSide; ++x) result[y][x] += left[y][i] * line[x];
    }
  }
  return result;
}

}  // namespace

Plane<std::uint8_t> choose_patterns(PlaneView<const double> mode, double threshold, const TaskContext& context) {
  const Plane<double> frequency = measure_empiquency(mode, Layout::image, threshold, context).frequency;
  Plane<std::uint8_t> patterns(ceil_div(mode.rows, kBlockSide), ceil_div(mode.cols, kBlockSide), 0);
  for (Index row = 0; row < patterns.rows(); ++row) {
    for (Index col = 0; col < patterns.cols(); ++col) {
      const Rect area{row * kBlockSide, col * kBlockSide, kBlockSide + 1, kBlockSide + 1};
      const auto block = frequency.view().crop(area.intersected({0, 0, mode.rows, mode.cols}));
      double highest = 0;
      for (Index y = 0; y < block.rows; ++y) {
        highest = std::max(highest, *std::max_element(block.row(y), block.row(y) + block.cols));
      }
      for (std::size_t k = 1; k < kPitches.size(); ++k) patterns(row, col) += highest < 0.5 / kPitches[k];
    }
  }
  return patterns;
}

// The spline is linear in its samples, so it is a matrix S, and the least-squares samples of pixels p are
// (S^T S)^-1 S^T p. Where there is nothing to borrow, the last sample is repeated: the thesis's dummy samples.
SampledBlock::Axis SampledBlock::make_axis(int span, int pitch) {
  Axis axis;
  axis.pixels = std::min(span, kBlockSide);
  axis.samples = static_cast<int>(ceil_div(axis.pixels, pitch));
  axis.borrows = span > kBlockSide;
  Plane<double> canvas = spline::Curve::canvas(axis.pixels);
  for (int k = 0; k <= axis.samples; ++k) {
    spline::Curve curve;
    for (int i = 0; i <= axis.samples; ++i) curve.add(i * pitch, i == k);
    curve.draw(spline::CurveKind::cubic, axis.pixels, canvas);
    const int sample = axis.borrows ? k : std::min(k, axis.samples - 1);
    for (int x = 0; x < axis.pixels; ++x) axis.spline[x][sample] += x % pitch == 0 ? x == k * pitch : canvas(0, x);
  }
  for (int x = 0; x < axis.pixels; ++x) {
    std::vector<double> normal(axis.samples * axis.samples);
    for (int i = 0; i < axis.samples * axis.samples; ++i) {
      for (const auto& row : axis.spline) normal[i] += row[i / axis.samples] * row[i % axis.samples];
    }
    std::vector<double> weights(axis.spline[x].begin(), axis.spline[x].begin() + axis.samples);
    spline::solve_dense(normal, weights);
    for (int k = 0; k < axis.samples; ++k) axis.fitting[k][x] = weights[k];
  }
  return axis;
}

const SampledBlock::Axis* SampledBlock::axis(Index span, int pattern) {
  static const std::vector<Axis> kAxes = [] {
    std::vector<Axis> axes;
    for (const int pitch : kPitches) {
      for (int length = 1; length <= kBlockSide + 1; ++length) axes.push_back(make_axis(length, pitch));
    }
    return axes;
  }();
  return &kAxes[pattern * (kBlockSide + 1) + std::min<Index>(span - 1, kBlockSide)];
}

SampledBlock::SampledBlock(Index rows, Index cols, Index block_row, Index block_col, int pattern)
    : down_(axis(rows - block_row * kBlockSide, pattern)),
      across_(axis(cols - block_col * kBlockSide, pattern)),
      area_{block_row * kBlockSide, block_col * kBlockSide, down_->pixels, across_->pixels},
      pitch_(kPitches[pattern]) {}

Tile SampledBlock::interpolated(const Tile& samples) const {
  if (pitch_ == 1) return samples;
  return separable_product(down_->spline, samples, across_->spline, down_->pixels, across_->pixels, rows() + 1,
                           cols() + 1);
}

void SampledBlock::fit(Tile pixels, Tile& samples) const {
  if (pitch_ > 1) {
    const Tile given = interpolated(samples);
    for (int y = 0; y < kBlockSide; ++y) {
      for (int x = 0; x < kBlockSide; ++x) pixels[y][x] -= given[y][x];
    }
    pixels =
        separable_product(down_->fitting, pixels, across_->fitting, rows(), cols(), down_->pixels, across_->pixels);
  }
  for (int i = 0; i < rows(); ++i) std::copy_n(pixels[i].begin(), cols(), samples[i].begin());
}

}  // namespace modes

Plane<bool> sampling_mask(PlaneView<const double> control, double threshold, const Execution& execution) {
  modes::check_input("control", control, Layout::image);
  modes::check_threshold(threshold);
  const Plane<std::uint8_t> patterns = modes::choose_patterns(control, threshold, TaskContext(execution));
  Plane<bool> mask(control.rows, control.cols);
  for (Index y = 0; y < control.rows; ++y) {
    for (Index x = 0; x < control.cols; ++x) {
      const int pitch = modes::kPitches[patterns(y / modes::kBlockSide, x / modes::kBlockSide)];
      mask(y, x) = y % pitch == 0 && x % pitch == 0;
    }
  }
  return mask;
}

Plane<double> rebuild_from_samples(PlaneView<const double> image, PlaneView<const bool> mask) {
  require(image.rows == mask.rows && image.cols == mask.cols, "mask must have the shape of the image");
  Plane<double> rebuilt(image.rows, image.cols);
  const auto is_kept = [&](const modes::SampledBlock& block) {
    modes::Tile kept{};
    block.pick(mask, kept);
    const auto whole = [&](const auto& row) { return std::count(row.begin(), row.end(), 1) == block.cols(); };
    return std::all_of(kept.begin(), kept.begin() + block.rows(), whole);
  };
  for (Index row = ceil_div(image.rows, modes::kBlockSide); row-- > 0;) {
    for (Index col = ceil_div(image.cols, modes::kBlockSide); col-- > 0;) {
      require(mask(row * modes::kBlockSide, col * modes::kBlockSide), "mask must keep the first pixel of each block");
      modes::SampledBlock block(image.rows, image.cols, row, col, 0);
      for (int pattern = 1; !is_kept(block); ++pattern) block = {image.rows, image.cols, row, col, pattern};
      modes::Tile samples = block.borrowed(rebuilt.view());
      block.pick(image, samples);
      block.write(block.interpolated(samples), rebuilt.view());
    }
  }
  return rebuilt;
}

}  // namespace ondelet
