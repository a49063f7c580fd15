#pragma once

#include <new>
#include <utility>
#include <vector>

#include "base/buffer.hpp"

namespace ondelet {

/// Hands out the memory of a `RawBuffer`, which it keeps in the bytes just before.
template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    RawBuffer buffer(static_cast<Index>(sizeof(RawBuffer) + count * sizeof(T)));
    std::byte* const first = buffer.data();
    return reinterpret_cast<T*>(new (first) RawBuffer(std::move(buffer)) + 1);
  }
  void deallocate(T* data, std::size_t /*count*/) {
    const RawBuffer freed = std::move(*std::launder(reinterpret_cast<RawBuffer*>(data) - 1));
  }

  bool operator==(const BufferAllocator& /*other*/) const { return true; }
  bool operator!=(const BufferAllocator& /*other*/) const { return false; }
};

/// For an array as large as an image that is read out of order. On small pages, that time would go to page tables.
template <class T>
using LargeVector = std::vector<T, BufferAllocator<T>>;

}  // namespace ondelet
