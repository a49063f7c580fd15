#pragma once

// From an array of any dimension to the images that it holds.

#include <optional>
#include <type_traits>
#include <vector>

#include "base/image.hpp"

namespace ondelet {

/// Of the axes other than the channels', the last two are rows and columns, and any before them make a stack.
/// Those that an array lacks have length 1.
struct Axes {
  Axes(const std::vector<Index>& shape, std::optional<int> channel_axis);

  std::vector<int> stack;
  std::optional<int> row;
  std::optional<int> col;
  std::optional<int> channel;
  Index images = 1;
  Index rows = 1;
  Index cols = 1;
  Index channels = 1;

  Index pixels() const { return images * rows * cols; }
  Index samples() const { return pixels() * channels; }
};

/// What `kAutoChannelAxis` stands for.
std::optional<int> auto_channel_axis(const std::vector<Index>& shape);

std::vector<Index> packed_strides(const std::vector<Index>& shape, SampleType type);
/// One stride for each axis. Refuses a view that contradicts itself, calling it `name`.
std::vector<Index> checked_strides(const char* name, const ArrayView& array);

/// Someone else's array, as a list of images.
template <class Byte>
class BasicStack {
 public:
  using Array = BasicArrayView<std::conditional_t<std::is_const_v<Byte>, const void, void>>;

  BasicStack(const char* name, const Array& array, std::optional<int> channel_axis)
      : array_{array.data, array.type, array.shape,
               checked_strides(name, {array.data, array.type, array.shape, array.strides})},
        axes_(array.shape, channel_axis) {}

  const Axes& axes() const { return axes_; }

  /// Images are numbered with the stack's last axis varying fastest.
  BasicImageView<Byte> image(Index number) const {
    auto* data = static_cast<Byte*>(array_.data);
    for (auto axis = axes_.stack.rbegin(); axis != axes_.stack.rend(); ++axis) {
      data += number % array_.shape[*axis] * array_.strides[*axis];
      number /= array_.shape[*axis];
    }
    // Axes of length 1 get the strides of a packed image, so that fast paths recognise it.
    const auto stride = [&](std::optional<int> axis, Index packed) {
      return axis && array_.shape[*axis] > 1 ? array_.strides[*axis] : packed;
    };
    const Index size = size_of(array_.type);
    return {data,
            array_.type,
            axes_.rows,
            axes_.cols,
            axes_.channels,
            stride(axes_.row, axes_.cols * axes_.channels * size),
            stride(axes_.col, axes_.channels * size),
            stride(axes_.channel, size)};
  }

 private:
  Array array_;
  Axes axes_;
};
using Stack = BasicStack<const std::uint8_t>;
using MutableStack = BasicStack<std::uint8_t>;

}  // namespace ondelet
