#include "api/decode/selection.hpp"

#include <algorithm>

namespace ondelet::api {
namespace {

constexpr int kMaxReduce = 31;

bool lies_within(const Range& range, Index length) {
  if (range.count <= 0) return range.count == 0;
  if (range.first < 0 || range.first >= length || range.step == 0) return false;
  return range.count - 1 <= (range.step > 0 ? (length - 1 - range.first) / range.step : -(range.first / range.step));
}

}  // namespace

Selection::Selection(const container::Header& header, const DecodeOptions& options) : shape_(header.shape) {
  const Axes axes = header.axes();
  require(options.index.size() <= axes.stack.size(), "index has ", options.index.size(), " entries: the stack has ",
          axes.stack.size(), " axes");
  for (std::size_t i = 0; i < axes.stack.size(); ++i) {
    const Index length = header.shape[axes.stack[i]];
    const Range range = i < options.index.size() ? options.index[i] : Range{0, length, 1};
    require(lies_within(range, length), "index {", range.first, ", ", range.count, ", ", range.step,
            "}: must lie within an axis of length ", length);
    lengths_.push_back(length);
    ranges_.push_back(range);
    shape_[axes.stack[i]] = range.count;
  }

  require(options.reduce >= 0 && options.reduce <= kMaxReduce, "reduce=", options.reduce, ": must be from 0 to ",
          kMaxReduce);
  reduce_ = std::min(options.reduce, bit_width(std::max<Index>({axes.rows, axes.cols, 1}) - 1));
  const Index rows = halved(axes.rows, reduce_);
  const Index cols = halved(axes.cols, reduce_);
  region_ = options.region.value_or(Rect{0, 0, rows, cols});
  require(region_.top >= 0 && region_.left >= 0 && region_.rows >= 0 && region_.cols >= 0 &&
              region_.rows <= rows - region_.top && region_.cols <= cols - region_.left,
          "region {", region_.top, ", ", region_.left, ", ", region_.rows, ", ", region_.cols, "}: must lie within ",
          rows, " x ", cols);
  require((axes.row || region_.rows == 1) && (axes.col || region_.cols == 1),
          "region: must keep the one row of an array that has no axis of rows");
  if (axes.row) shape_[*axes.row] = region_.rows;
  if (axes.col) shape_[*axes.col] = region_.cols;
  everything_ = shape_ == header.shape;
}

Index Selection::source_of(Index image) const {
  Index source = 0;
  Index weight = 1;
  for (std::size_t i = ranges_.size(); i-- > 0;) {
    source += (ranges_[i].first + image % ranges_[i].count * ranges_[i].step) * weight;
    image /= ranges_[i].count;
    weight *= lengths_[i];
  }
  return source;
}

std::optional<Index> Selection::place_of(Index image) const {
  Index place = 0;
  Index weight = 1;
  for (std::size_t i = ranges_.size(); i-- > 0;) {
    const Range& range = ranges_[i];
    const Index distance = image % lengths_[i] - range.first;
    const Index steps = distance / range.step;
    if (distance % range.step != 0 || steps < 0 || steps >= range.count) return std::nullopt;
    place += steps * weight;
    image /= lengths_[i];
    weight *= range.count;
  }
  return place;
}

}  // namespace ondelet::api
