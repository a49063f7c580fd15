#include "codec/exact/stripes.hpp"

#include <algorithm>

namespace ondelet::codec::exact {
namespace {

using predictor::Column;
using predictor::kLag;
using predictor::kRows;
using predictor::kRowsAbove;

/// The columns kept before step 0 and after the last step: no neighbour is farther.
constexpr int kMargin = 4 * kLag + 4;
constexpr int kSlant = kLag * (kRows - 1);
constexpr Index kShortestStrip = 64;

}  // namespace

StripeLayout::StripeLayout(Index rows, Index cols) : rows_(rows), cols_(cols), row_stride_(cols) {
  if (cols < kRows && cols < rows) {
    std::swap(rows_, cols_);
    std::swap(row_stride_, col_stride_);
  }
  strips_ = std::max<Index>(1, std::min(kRows / rows_, cols_ / kShortestStrip));
  width_ = static_cast<int>(ceil_div(cols_, strips_));
}

Index StripeLayout::count() const { return ceil_div(rows_ * strips_, kRows); }

StripeLayout::Lane StripeLayout::lane(Index stripe, int number) const {
  const Index row = stripe * kRows + number;
  if (row >= rows_ * strips_) return {};
  const Index left = row / rows_ * width_;
  return {row % rows_ * row_stride_ + left * col_stride_, static_cast<int>(std::min<Index>(width_, cols_ - left))};
}

SkewedStripe::SkewedStripe(const StripeLayout& layout, const predictor::Kernels& kernels)
    : layout_(layout), kernels_(kernels), columns_(layout.width() + kSlant + 2 * kMargin) {
  stripe_.columns = &columns_[kMargin];
}

Index SkewedStripe::memory(Index width) { return (width + kSlant + 2 * kMargin) * Index{sizeof(Column)}; }

const std::uint32_t* SkewedStripe::value(int down, int right) const {
  return &stripe_.columns[right + kLag * down].value[kRowsAbove + down];
}

const float* SkewedStripe::error(int down, int right) const {
  return &stripe_.columns[right + kLag * down].error[kRowsAbove + down];
}

void SkewedStripe::open(Index number, std::uint32_t corner) {
  stripe_.is_top = number == 0;
  if (stripe_.is_top) {
    Column blank{};
    std::fill_n(blank.value, Column::kHeight, corner);
    std::fill(columns_.begin(), columns_.end(), blank);
  } else {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const Column& source = columns_[std::min(i + kLag * kRows, columns_.size() - 1)];
      std::copy_n(source.value + kRows, kRowsAbove, columns_[i].value);
      std::copy_n(source.error + kRows, kRowsAbove, columns_[i].error);
    }
  }
  steps_ = 0;
  stripe_.least_width = layout_.width();
  for (int i = 0; i < kRows; ++i) {
    const StripeLayout::Lane lane = layout_.lane(number, i);
    starts_[i] = lane.start;
    stripe_.widths.lane[i] = lane.width;
    stripe_.least_width = std::min(stripe_.least_width, lane.width);
    if (lane.width > 0) steps_ = std::max(steps_, kLag * i + lane.width);
  }
  for (int t = kLag - kMargin; t < 0; ++t) kernels_.pad(stripe_, t);
}

void SkewedStripe::close() {
  for (int t = steps_; t < steps_ + kMargin; ++t) kernels_.pad(stripe_, t);
}

template <class Visit>
void SkewedStripe::for_each_pixel(Visit visit) const {
  // A stretch of columns at a time, so that they stay in the cache from lane to lane.
  constexpr int kStretch = 64;
  const Index stride = layout_.stride();
  for (int first = 0; first < steps_; first += kStretch) {
    for (int i = 0; i < kRows; ++i) {
      Column* const columns = stripe_.columns + kLag * i;
      const Index start = starts_[i];
      const int end = std::min(first + kStretch - kLag * i, stripe_.widths.lane[i]);
      for (int x = std::max(0, first - kLag * i); x < end; ++x)
        visit(columns[x].value[kRowsAbove + i], start + x * stride);
    }
  }
}

void SkewedStripe::read(const std::vector<std::uint32_t>& plane) {
  for_each_pixel([symbols = plane.data()](std::uint32_t& value, Index at) { value = symbols[at]; });
}

void SkewedStripe::write(std::vector<std::uint32_t>& plane) const {
  for_each_pixel([symbols = plane.data()](std::uint32_t value, Index at) { symbols[at] = value; });
}

void SkewedStripe::complete() {
  for (int t = 0; t < steps_; ++t) {
    // The errors that it was coded with are gone; those of a plain prediction stand in.
    Column* const column = stripe_.columns + t;
    for (int row = kRowsAbove; row < kRowsAbove + kRows; ++row) {
      const auto from_west = static_cast<std::int32_t>(column->value[row] - column[-1].value[row]);
      const auto from_north = static_cast<std::int32_t>(column->value[row] - column[-kLag].value[row - 1]);
      column->error[row] = (static_cast<float>(from_west) + static_cast<float>(from_north)) * 0.5F;
    }
    kernels_.pad(stripe_, t);
  }
  close();
}

}  // namespace ondelet::codec::exact
