#include "api/encode/probe.hpp"

#include <algorithm>
#include <bitset>

#include "base/integers.hpp"

namespace ondelet::api {
namespace {

constexpr Index kRows = 24;
constexpr Index kRunsInRow = 8;
constexpr Index kRunLength = 32;
// Photographs stay below this share of pixels that repeat a neighbour, unless they are mostly backdrop.
constexpr double kFlatShare = 0.8;
constexpr std::size_t kFewColors = 16;
constexpr int kHashBits = 12;

std::uint64_t color_at(const ImageView& image, Index y, Index x, Index channels) {
  std::uint64_t hash = 0;
  for (Index channel = 0; channel < channels; ++channel) {
    const std::uint8_t* sample = image.at(y, x, channel);
    hash = (hash + (sample[0] | sample[size_of(image.type) - 1] << 8)) * 0x9E3779B97F4A7C15U;
  }
  return hash;
}

}  // namespace

bool looks_drawn(const Stack& stack, Index channels) {
  const Axes& axes = stack.axes();
  const Index all_rows = axes.images * axes.rows;
  const Index rows = std::min(kRows, all_rows);
  const Index spacing = std::max(kRunLength, ceil_div(axes.cols, kRunsInRow));
  std::bitset<1 << kHashBits> colors;
  Index seen = 0;
  Index repeats = 0;
  for (Index i = 0; i < rows; ++i) {
    const Index row = all_rows * (2 * i + 1) / (2 * rows);
    const ImageView image = stack.image(row / axes.rows);
    const Index y = row % axes.rows;
    // Runs are staggered, so that they cover all columns between them.
    for (Index start = i * kRunLength % spacing / kRunLength * kRunLength; start < axes.cols; start += spacing) {
      std::uint64_t left = color_at(image, y, mirrored(start - 1, axes.cols), channels);
      for (Index x = start; x < std::min(axes.cols, start + kRunLength); ++x, ++seen) {
        const std::uint64_t color = color_at(image, y, x, channels);
        colors.set(color >> (64 - kHashBits));
        repeats += (axes.cols > 1 && color == left) || (y > 0 && color == color_at(image, y - 1, x, channels));
        left = color;
      }
    }
  }
  return colors.count() <= kFewColors || static_cast<double>(repeats) >= kFlatShare * static_cast<double>(seen);
}

}  // namespace ondelet::api
