#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "ondelet/error.hpp"

namespace ondelet {

/// Every size, position and stride is signed, so that differences and mirrored positions need no casts.
using Index = std::ptrdiff_t;

/// A rectangle of samples.
struct Rect {
  Index top = 0;
  Index left = 0;
  Index rows = 0;
  Index cols = 0;

  Index bottom() const { return top + rows; }
  Index right() const { return left + cols; }
  bool empty() const { return rows <= 0 || cols <= 0; }

  Rect grown(Index margin) const { return {top - margin, left - margin, rows + 2 * margin, cols + 2 * margin}; }
  Rect shifted(Index down, Index across) const { return {top + down, left + across, rows, cols}; }
  Rect intersected(const Rect& other) const {
    const Index y = std::max(top, other.top);
    const Index x = std::max(left, other.left);
    return {y, x, std::max<Index>(0, std::min(bottom(), other.bottom()) - y),
            std::max<Index>(0, std::min(right(), other.right()) - x)};
  }
};

/// Someone else's 2-D samples: contiguous within a row, and `stride` samples from one row to the next.
template <class T>
struct PlaneView {
  T* data = nullptr;
  Index rows = 0;
  Index cols = 0;
  Index stride = 0;

  T* row(Index y) const { return data + y * stride; }
  T& operator()(Index y, Index x) const { return data[y * stride + x]; }
  Index size() const { return rows * cols; }
  bool empty() const { return size() == 0; }
  PlaneView crop(const Rect& area) const { return {row(area.top) + area.left, area.rows, area.cols, stride}; }

  template <class U, class = std::enable_if_t<std::is_same_v<U, const T> && !std::is_const_v<T>>>
  operator PlaneView<U>() const {
    return {data, rows, cols, stride};
  }
};

/// Owns 2-D samples in rows that are aligned and padded to 64 bytes. It moves; copies are made by `copy_of`.
template <class T>
class Plane {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Plane() = default;
  /// Leaves the samples unset.
  Plane(Index rows, Index cols) : rows_(rows), cols_(cols) {
    constexpr Index kMax = std::numeric_limits<Index>::max() / Index{sizeof(T)} / 2;
    if (rows < 0 || cols < 0 || cols > kMax / std::max<Index>(rows, 1) - 2 * kAlignment) {
      throw LimitError("a plane is too large to address");
    }
    constexpr Index kLine = std::max<Index>(1, kAlignment / Index{sizeof(T)});
    stride_ = (cols + kLine - 1) / kLine * kLine;
    // Rows a multiple of 4096 bytes apart would all fall in the same cache sets.
    if (stride_ > 0 && stride_ * sizeof(T) % 4096 == 0) stride_ += kLine;
    data_.reset(static_cast<T*>(::operator new(rows * stride_ * sizeof(T), std::align_val_t{kAlignment})));
  }
  Plane(Index rows, Index cols, T value) : Plane(rows, cols) { std::fill_n(data_.get(), rows * stride_, value); }

  static Plane copy_of(PlaneView<const T> source) {
    Plane plane(source.rows, source.cols);
    for (Index y = 0; y < source.rows; ++y) std::copy_n(source.row(y), source.cols, plane.row(y));
    return plane;
  }

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  Index stride() const { return stride_; }
  Index size() const { return rows_ * cols_; }
  T* row(Index y) { return data_.get() + y * stride_; }
  const T* row(Index y) const { return data_.get() + y * stride_; }
  T& operator()(Index y, Index x) { return row(y)[x]; }
  const T& operator()(Index y, Index x) const { return row(y)[x]; }

  PlaneView<T> view() { return {data_.get(), rows_, cols_, stride_}; }
  PlaneView<const T> view() const { return {data_.get(), rows_, cols_, stride_}; }
  operator PlaneView<T>() { return view(); }
  operator PlaneView<const T>() const { return view(); }

 private:
  static constexpr Index kAlignment = 64;
  struct Release {
    void operator()(T* data) const { ::operator delete(data, std::align_val_t{kAlignment}); }
  };

  Index rows_ = 0;
  Index cols_ = 0;
  Index stride_ = 0;
  std::unique_ptr<T, Release> data_;
};

}  // namespace ondelet
