#pragma once

// Between the caller's arrays and the packed items of a Basis.

#include <memory>
#include <optional>
#include <vector>

#include "base/buffer.hpp"
#include "transform/bases/basis.hpp"

namespace ondelet::transform {

/// How an array's axes are sorted into those that count items, and then those that are transformed.
struct Arrangement {
  Shape shape;
  std::vector<int> order;
  std::size_t item_axes = 0;
  /// The last axis of `shape` holds real and imaginary parts. It comes first in `order`.
  bool complex = false;

  /// Every axis if `axes` is empty.
  static Arrangement along(const Shape& shape, const std::vector<int>& axes, bool complex = false);
  /// Rows and columns. A 1-D array is one row.
  static Arrangement of_images(const Shape& shape, std::optional<int> channel_axis, bool complex = false);

  /// Without the axis of parts, if it has one.
  Arrangement real_part() const;

  /// The axes that count items.
  Shape leading_shape() const;
  Index items() const { return product(leading_shape()); }
  Shape item_shape() const;
  /// Packed items of `item` shape, as an array with its axes in the caller's order if there are as many.
  MutableArrayView view(void* data, SampleType type, const Shape& item) const;
};

/// What Coefficients holds. The two parts of a complex value lie side by side.
struct Store {
  Arrangement arrangement;
  SampleType type;
  std::shared_ptr<const Basis> basis;
  Choices choices;
  RawBuffer values;
};

SampleType coefficient_type(SampleType input, bool integer = false);
/// Refuses an output of another type or shape, or with gaps.
void require_packed(const MutableArrayView& out, SampleType type, const Shape& shape);

/// Between a basis's layout of complex values, in which each band has its real parts first, and that of a Store.
void interleave_parts(const Basis& basis, SampleType type, const void* separate, void* interleaved);
void separate_parts(const Basis& basis, SampleType type, const void* interleaved, void* separate);

/// Whether both views have the same samples in the same places.
bool same_layout(const ArrayView& a, const ArrayView& b);
/// Copies between arrays of one shape. The target has a type that coefficients have.
void copy_array(const ArrayView& from, const MutableArrayView& to);

template <class Void>
ArrayView read_only(const BasicArrayView<Void>& view) {
  return {view.data, view.type, view.shape, view.strides};
}

/// A transform's input as packed items of the coefficients' type, copied only if need be.
class Input {
 public:
  Input(const ArrayView& array, Arrangement arrangement, bool integer = false);

  SampleType type() const { return type_; }
  Index items() const { return arrangement_.items(); }
  Shape shape() const { return arrangement_.item_shape(); }
  /// For images.
  Index rows() const { return shape().size() > 1 ? shape().front() : 1; }
  Index cols() const { return shape().back(); }

  /// Calls `visitor(samples)` for floating-point samples.
  template <class Visit>
  void visit(const Visit& visitor) const {
    visit_coefficient_type<false>(type_, [&](auto zero) { visitor(static_cast<const decltype(zero)*>(data_)); });
  }
  /// The same for a search, which needs them to be finite.
  template <class Visit>
  void visit_finite(const Visit& visitor) const {
    require_finite();
    visit(visitor);
  }
  void require_finite() const;

  Coefficients transformed(std::shared_ptr<const Basis> basis, Choices choices, const TaskContext& context) const;

 private:
  Arrangement arrangement_;
  SampleType type_;
  RawBuffer copy_;
  const void* data_;
};

/// The levels asked for, or else `usual`. One level is always allowed.
int checked_levels(std::optional<int> levels, int usual, int most);
/// The levels that bring the longest side down to 1.
int most_levels(const Shape& shape);
/// The levels that leave the shortest side about as long as the filters, as in PyWavelets. Where no coefficients are
/// added, sides of 1 do not count and there is at least one level.
int usual_levels(const Shape& shape, const Wavelet& wavelet, bool critical = true);

}  // namespace ondelet::transform
