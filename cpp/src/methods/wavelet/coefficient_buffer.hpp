#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "base/large_vector.hpp"
#include "container/coder.hpp"

namespace ondelet::methods {

/// Where the coefficients of all channels lie in one array: plane below plane, with an empty cell around each, so that
/// a coefficient and its neighbours are found from one number, its place.
struct CoefficientLayout {
  Index rows = 0;
  Index cols = 0;
  Index channels = 0;

  CoefficientLayout(Index row_count, Index col_count, Index channel_count)
      : rows(row_count), cols(col_count), channels(channel_count) {
    if (size() > std::numeric_limits<std::int32_t>::max()) {
      throw LimitError("the wavelet methods take at most 2^31 samples in one image");
    }
  }
  explicit CoefficientLayout(const container::StreamFormat& format)
      : CoefficientLayout(format.rows, format.cols, format.channels) {}

  Index stride() const { return cols + 1; }
  Index size() const { return place(channels, 0, 1); }
  Index place(Index channel, Index y, Index x) const { return (channel * (rows + 1) + y + 1) * stride() + x + 1; }
};

/// Moves the boxes into one plane, which is as wide as the widest: in order, on shelves, and a cell apart.
inline CoefficientLayout pack_boxes(std::vector<Rect>& boxes) {
  Index width = 0;
  for (const Rect& box : boxes) width = std::max(width, box.cols);
  Rect shelf;
  for (Rect& box : boxes) {
    if (shelf.cols + box.cols > width) shelf = {shelf.bottom() + 1, 0, 0, 0};
    box = {shelf.top, shelf.cols, box.rows, box.cols};
    shelf.rows = std::max(shelf.rows, box.rows);
    shelf.cols += box.cols + 1;
  }
  return {shelf.bottom(), width, 1};
}

/// The coefficients of all channels, at first zero.
struct CoefficientBuffer {
  CoefficientLayout layout;
  LargeVector<float> values;

  explicit CoefficientBuffer(const CoefficientLayout& shape) : layout(shape), values(shape.size()) {}

  PlaneView<float> plane(Index channel) {
    return {&values[layout.place(channel, 0, 0)], layout.rows, layout.cols, layout.stride()};
  }
  PlaneView<const float> plane(Index channel) const {
    return {&values[layout.place(channel, 0, 0)], layout.rows, layout.cols, layout.stride()};
  }
};

}  // namespace ondelet::methods
