#pragma once

#include <cstdint>
#include <vector>

#include "ondelet/plane.hpp"

namespace ondelet {

using Bytes = std::vector<std::uint8_t>;

/// Someone else's bytes.
struct ByteView {
  const std::uint8_t* data = nullptr;
  Index size = 0;

  ByteView() = default;
  ByteView(const std::uint8_t* first, Index count) : data(first), size(count) {}
  ByteView(const Bytes& bytes) : data(bytes.data()), size(static_cast<Index>(bytes.size())) {}
};

/// The numbers are stored in files.
enum class SampleType { boolean, uint8, int8, uint16, int16, uint32, int32, uint64, int64, float16, float32, float64 };

constexpr Index size_of(SampleType type) {
  constexpr Index kSizes[] = {1, 1, 1, 2, 2, 4, 4, 8, 8, 2, 4, 8};
  return kSizes[static_cast<int>(type)];
}
constexpr bool is_float(SampleType type) { return type >= SampleType::float16; }
constexpr bool is_signed_integer(SampleType type) {
  return type == SampleType::int8 || type == SampleType::int16 || type == SampleType::int32 ||
         type == SampleType::int64;
}

/// What the channels mean. The numbers are stored in files.
enum class Color { grey, grey_alpha, rgb, rgba, cmyk, channels };

/// Someone else's array of any dimension, aligned for its type and in the machine's byte order.
template <class Void>
struct BasicArrayView {
  Void* data = nullptr;
  SampleType type = SampleType::uint8;
  std::vector<Index> shape;
  /// In bytes, one for each axis, of any sign. Empty means packed, the last axis varying fastest.
  std::vector<Index> strides;
};
using ArrayView = BasicArrayView<const void>;
using MutableArrayView = BasicArrayView<void>;

}  // namespace ondelet
