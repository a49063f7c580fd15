#include "codec/mixed/enc/probe.hpp"

#include <algorithm>

#include "codec/mixed/enc/source.hpp"

namespace ondelet::codec::mixed {

bool may_hold_drawing(const ImageView& image) {
  constexpr Index kProbedRows = 24;
  constexpr Index kWidestStroke = 6;
  constexpr int kEdge = 3 * 16 * 16;
  Index flat = 0;
  Index edges = 0;
  Index straight = 0;
  Index in_strokes = 0;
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
      straight += edge && ((here == above && left == corner) || (here == left && above == corner));
      left = here;
      corner = above;
    }
  }
  const Index seen = rows * (image.cols - 1);
  const auto common = [&](Index count, Index percent) {
    return count >= kProbedRows / 2 && 100 * count >= percent * edges;
  };
  return seen > 0 && (4 * flat >= 3 * seen || (20 * flat >= seen && (common(straight, 4) || common(in_strokes, 15))));
}

}  // namespace ondelet::codec::mixed
