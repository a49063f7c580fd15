#include "base/stack.hpp"

#include "base/check.hpp"

namespace ondelet {

Axes::Axes(const std::vector<Index>& shape, std::optional<int> channel_axis) : channel(channel_axis) {
  for (int axis = static_cast<int>(shape.size()) - 1; axis >= 0; --axis) {
    if (axis == channel) {
      channels = shape[axis];
    } else if (!col) {
      col = axis;
      cols = shape[axis];
    } else if (!row) {
      row = axis;
      rows = shape[axis];
    } else {
      stack.insert(stack.begin(), axis);
      images *= shape[axis];
    }
  }
}

std::optional<int> auto_channel_axis(const std::vector<Index>& shape) {
  constexpr Index kMaxChannels = 4;
  if (shape.size() < 3 || shape.back() > kMaxChannels) return std::nullopt;
  return static_cast<int>(shape.size()) - 1;
}

std::vector<Index> packed_strides(const std::vector<Index>& shape, SampleType type) {
  std::vector<Index> strides(shape.size());
  Index stride = size_of(type);
  for (std::size_t axis = shape.size(); axis-- > 0;) {
    strides[axis] = stride;
    stride = checked_product(stride, shape[axis]);
  }
  return strides;
}

std::vector<Index> checked_strides(const char* name, const ArrayView& array) {
  require(array.type >= SampleType::boolean && array.type <= SampleType::float64, name, " has an unknown sample type");
  bool empty = false;
  for (const Index length : array.shape) {
    require(length >= 0, name, " has an axis of length ", length, ": must not be negative");
    empty = empty || length == 0;
  }
  require(empty || array.data != nullptr, name, " has no data");
  if (array.strides.empty()) return packed_strides(array.shape, array.type);
  require(array.strides.size() == array.shape.size(), name, " has ", array.strides.size(), " strides for ",
          array.shape.size(), " axes: must have one for each, or none");
  return array.strides;
}

}  // namespace ondelet
