#pragma once

#include <vector>

#include "base/buffer.hpp"
#include "ondelet/plane.hpp"

namespace ondelet {

/// Working memory for one scope, aligned to 64 bytes and not cleared. Fresh pages cost more than coding a small image
/// does, so each thread keeps up to 32 MB from one use to the next.
class Scratch {
 public:
  struct Block {
    RawBuffer memory;
    Index size = 0;
  };

  Scratch() = default;
  Scratch(Scratch&&) = default;
  Scratch& operator=(Scratch&& other) noexcept {
    blocks_.swap(other.blocks_);
    return *this;
  }
  ~Scratch();

  template <class T>
  T* take(Index count) {
    return static_cast<T*>(take_bytes(count, sizeof(T)));
  }

  /// Its rows are padded as those of a `Plane` are.
  template <class T>
  PlaneView<T> take_plane(Index rows, Index cols) {
    const Index stride = padded(cols * Index{sizeof(T)}) / Index{sizeof(T)};
    return {static_cast<T*>(take_bytes(rows, stride * Index{sizeof(T)})), rows, cols, stride};
  }

 private:
  static Index padded(Index bytes);
  void* take_bytes(Index count, Index size);

  std::vector<Block> blocks_;
};

}  // namespace ondelet
