#include "codec/mixed/enc/probe.hpp"

#include <algorithm>

#include "codec/mixed/canvas.hpp"
#include "codec/mixed/enc/source.hpp"

namespace ondelet::codec::mixed {
namespace {

bool is_ink(const Rgb& color, const Rgb& beside) {
  const auto [least, most] = std::minmax({color[0], color[1], color[2]});
  return most - least >= 96 && squared_distance(color, beside) >= 100 * 100;
}

}  // namespace

bool may_hold_drawing(const ImageView& image) {
  constexpr Index kProbedRows = 24;
  constexpr Index kWidestStroke = 6;
  constexpr int kEdge = 3 * 16 * 16;
  Index flat = 0;
  Index edges = 0;
  Index straight = 0;
  Index in_strokes = 0;
  // Sharp edges of each saturated colour. Black and white would not do, since cameras clip to them.
  std::array<Index, 256> inks{};
  const Index rows = std::min(kProbedRows, image.rows - 1);
  for (Index i = 0; i < rows; ++i) {
    const Index y = 1 + (image.rows - 1) * (2 * i + 1) / (2 * rows);
    PackedColor left = color_at(image, y, 0);
    PackedColor corner = color_at(image, y - 1, 0);
    Index last_flat = -kWidestStroke - 1;
    Index edges_then = 0;
    for (Index x = 1; x < image.cols; ++x) {
      const PackedColor here = color_at(image, y, x);
      const PackedColor above = color_at(image, y - 1, x);
      const bool edge = squared_distance(unpacked(here), unpacked(corner)) >= kEdge;
      if (here == left && here == above) {
        ++flat;
        if (x - last_flat <= kWidestStroke + 1) in_strokes += edges - edges_then;
        last_flat = x;
        edges_then = edges;
      }
      edges += edge;
      if (here == above && x > 1 && is_ink(unpacked(here), unpacked(color_at(image, y, x - 2))))
        ++inks[folded(0, here) >> 24];
      straight += edge && ((here == above && left == corner) || (here == left && above == corner));
      left = here;
      corner = above;
    }
  }
  if (*std::max_element(inks.begin(), inks.end()) >= kProbedRows / 3) return true;
  const Index seen = rows * (image.cols - 1);
  const auto common = [&](Index count, Index percent) {
    return count >= kProbedRows / 2 && 100 * count >= percent * edges;
  };
  return seen > 0 && (4 * flat >= 3 * seen || (20 * flat >= seen && (common(straight, 4) || common(in_strokes, 15))));
}

}  // namespace ondelet::codec::mixed
