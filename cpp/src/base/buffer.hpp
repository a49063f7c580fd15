#pragma once

#include <cstddef>
#include <memory>

#include "base/check.hpp"

namespace ondelet {

/// Memory that is left unset and aligned to 64 bytes. A large block asks for huge pages: touching fresh small ones
/// takes longer than a transform does.
class RawBuffer {
 public:
  explicit RawBuffer(Index bytes = 0);

  std::byte* data() const { return data_; }

 private:
  std::unique_ptr<std::byte[]> block_;
  std::byte* data_ = nullptr;
};

template <class T>
class Buffer {
 public:
  explicit Buffer(Index count = 0) : raw_(checked_product(count, sizeof(T))) {}

  T* data() { return reinterpret_cast<T*>(raw_.data()); }
  const T* data() const { return reinterpret_cast<const T*>(raw_.data()); }

 private:
  RawBuffer raw_;
};

}  // namespace ondelet
