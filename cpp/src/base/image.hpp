#pragma once

#include <cstdint>

#include "ondelet/array.hpp"

namespace ondelet {

/// One image of someone else's samples, with strides in bytes. A stack is a list of these.
template <class Byte>
struct BasicImageView {
  Byte* data = nullptr;
  SampleType type = SampleType::uint8;
  Index rows = 0;
  Index cols = 0;
  Index channels = 0;
  Index row_stride = 0;
  Index col_stride = 0;
  Index channel_stride = 0;

  /// Over samples with no gaps, the channels varying fastest.
  static BasicImageView packed(Byte* data, SampleType type, Index rows, Index cols, Index channels) {
    const Index pixel = channels * size_of(type);
    return {data, type, rows, cols, channels, cols * pixel, pixel, size_of(type)};
  }

  bool has_packed_rows() const { return channel_stride == size_of(type) && col_stride == channels * channel_stride; }
  BasicImageView<const std::uint8_t> read_only() const {
    return {data, type, rows, cols, channels, row_stride, col_stride, channel_stride};
  }
  Byte* at(Index y, Index x, Index channel) const {
    return data + y * row_stride + x * col_stride + channel * channel_stride;
  }
  BasicImageView crop(const Rect& area) const {
    return {at(area.top, area.left, 0), type, area.rows, area.cols, channels, row_stride, col_stride, channel_stride};
  }
  BasicImageView channel_range(Index first, Index count) const {
    return {at(0, 0, first), type, rows, cols, count, row_stride, col_stride, channel_stride};
  }
};
using ImageView = BasicImageView<const std::uint8_t>;
using MutableImageView = BasicImageView<std::uint8_t>;

/// Both have one size and type.
void copy_samples(const ImageView& source, const MutableImageView& target);
/// Sets every sample to the low bytes of `bits`.
void fill_samples(const MutableImageView& image, std::uint64_t bits);

}  // namespace ondelet
