#pragma once

#include "base/buffer.hpp"

namespace ondelet::spline {

/// A large list that is written anew for each surface. It is left unset, so pages that are never used cost nothing.
template <class T>
class Workspace {
 public:
  /// Forgets the content.
  void make_room(Index size) {
    if (size <= capacity_) return;
    capacity_ = 0;
    buffer_ = Buffer<T>();
    buffer_ = Buffer<T>(size + size / 8);
    capacity_ = size + size / 8;
  }

  T& operator[](Index i) { return buffer_.data()[i]; }
  const T& operator[](Index i) const { return buffer_.data()[i]; }

 private:
  Buffer<T> buffer_;
  Index capacity_ = 0;
};

}  // namespace ondelet::spline
