#include "transform/bases/input.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "base/samples.hpp"
#include "base/stack.hpp"
#include "lifting/simd/lifting.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::transform {
namespace {

constexpr std::size_t kMaxTransformedAxes = 8;

template <class Void>
Shape strides_of(const BasicArrayView<Void>& view) {
  return view.strides.empty() ? packed_strides(view.shape, view.type) : view.strides;
}

int checked_axis(const char* name, int axis, std::size_t dimensions) {
  const auto count = static_cast<int>(dimensions);
  require(axis >= -count && axis < count, name, ": ", axis, " is not an axis of a ", count, "-D array");
  return axis < 0 ? axis + count : axis;
}

template <class From, class To>
void copy_run(const std::byte* from, Index from_stride, std::byte* to, Index to_stride, Index count) {
  if (std::is_same_v<From, To> && from_stride == Index{sizeof(To)} && to_stride == from_stride) {
    std::memmove(to, from, count * sizeof(To));
    return;
  }
  for (Index i = 0; i < count; ++i) {
    const auto value = load_sample<From>(from + i * from_stride);
    if constexpr (std::is_same_v<From, Half>) {
      store_sample(to + i * to_stride, static_cast<To>(static_cast<double>(value)));
    } else {
      if constexpr (std::is_same_v<From, std::uint64_t> && std::is_integral_v<To>) {
        require(value >> 63 == 0, "x: holds ", value, ", but an integer transform works in int64");
      }
      store_sample(to + i * to_stride, static_cast<To>(value));
    }
  }
}

Shape without_parts(const Shape& shape) {
  require(!shape.empty() && shape.back() == 2, "complex: the input's last axis must hold the two parts");
  return {shape.begin(), shape.end() - 1};
}

Arrangement with_parts(Arrangement real) {
  real.order.insert(real.order.begin(), static_cast<int>(real.shape.size()));
  real.shape.push_back(2);
  real.complex = true;
  return real;
}

}  // namespace

SampleType coefficient_type(SampleType input, bool integer) {
  if (!integer) return input == SampleType::float32 ? input : SampleType::float64;
  require(!is_float(input), "integer: needs samples of an integer type, but these are floats");
  return size_of(input) <= 2 ? SampleType::int32 : SampleType::int64;
}

void require_packed(const MutableArrayView& out, SampleType type, const Shape& shape) {
  checked_strides("out", read_only(out));
  require(out.shape == shape && same_layout(read_only(out), {nullptr, type, shape, {}}),
          "out: must be packed, and have the result's shape and the type ", name_of(type));
}

void interleave_parts(const Basis& basis, SampleType type, const void* separate, void* interleaved) {
  visit_coefficient_type<false>(type, [&](auto zero) {
    using T = decltype(zero);
    for (std::size_t band = 0; band < basis.bands().size(); ++band) {
      const Index offset = basis.place(band).offset;
      const Index size = basis.band_size(band);
      const T* real = static_cast<const T*>(separate) + offset;
      kernels::active<kernels::LiftingKernels<T>>().interleave(real, real + size / 2,
                                                               static_cast<T*>(interleaved) + offset, size);
    }
  });
}

void separate_parts(const Basis& basis, SampleType type, const void* interleaved, void* separate) {
  visit_coefficient_type<false>(type, [&](auto zero) {
    using T = decltype(zero);
    for (std::size_t band = 0; band < basis.bands().size(); ++band) {
      const Index offset = basis.place(band).offset;
      const Index size = basis.band_size(band);
      T* real = static_cast<T*>(separate) + offset;
      kernels::active<kernels::LiftingKernels<T>>().deinterleave(static_cast<const T*>(interleaved) + offset, real,
                                                                 real + size / 2, size);
    }
  });
}

Arrangement Arrangement::along(const Shape& shape, const std::vector<int>& axes, bool complex) {
  if (complex) return with_parts(along(without_parts(shape), axes));
  require(!shape.empty(), "the input must have at least one axis");
  for (const Index side : shape) require(side > 0, "the input must not be empty, but has a side of ", side);
  std::vector<int> order(shape.size());
  std::iota(order.begin(), order.end(), 0);
  for (auto given = axes.begin(); given != axes.end(); ++given) {
    const auto untaken = order.end() - (given - axes.begin());
    const auto found = std::find(order.begin(), untaken, checked_axis("axes", *given, shape.size()));
    require(found != untaken, "axes: ", *given, " is given twice");
    std::rotate(found, found + 1, order.end());
  }
  const std::size_t count = axes.empty() ? shape.size() : axes.size();
  require(count <= kMaxTransformedAxes, "axes: there are ", count, ", but at most ", kMaxTransformedAxes,
          " can be transformed");
  return {shape, order, count};
}

Arrangement Arrangement::of_images(const Shape& shape, std::optional<int> channel_axis, bool complex) {
  if (complex) return with_parts(of_images(without_parts(shape), channel_axis));
  const int channels = channel_axis ? checked_axis("channel_axis", *channel_axis, shape.size()) : -1;
  std::vector<int> axes;
  for (auto axis = static_cast<int>(shape.size()) - 1; axis >= 0 && axes.size() < 2; --axis) {
    if (axis != channels) axes.insert(axes.begin(), axis);
  }
  require(!axes.empty(), "image: must have at least one axis that is not its channels");
  return along(shape, axes);
}

Arrangement Arrangement::real_part() const {
  return complex ? Arrangement{without_parts(shape), {order.begin() + 1, order.end()}, item_axes} : *this;
}

Shape Arrangement::leading_shape() const {
  Shape result;
  for (std::size_t i = 0; i + item_axes < order.size(); ++i) result.push_back(shape[order[i]]);
  return result;
}

Shape Arrangement::item_shape() const {
  Shape result;
  for (std::size_t i = order.size() - item_axes; i < order.size(); ++i) result.push_back(shape[order[i]]);
  return result;
}

MutableArrayView Arrangement::view(void* data, SampleType type, const Shape& item) const {
  // An image of one axis is one row, and so are its bands.
  if (item.size() > item_axes) return view(data, type, {product(item)});
  Shape packed = leading_shape();
  packed.insert(packed.end(), item.begin(), item.end());
  const Shape strides = packed_strides(packed, type);
  MutableArrayView result{data, type, packed, strides};
  for (std::size_t i = 0; i < order.size() && item.size() == item_axes; ++i) {
    result.shape[order[i]] = packed[i];
    result.strides[order[i]] = strides[i];
  }
  return result;
}

bool same_layout(const ArrayView& a, const ArrayView& b) {
  const Shape first = strides_of(a);
  const Shape second = strides_of(b);
  for (std::size_t axis = 0; axis < first.size(); ++axis) {
    if (a.shape[axis] > 1 && first[axis] != second[axis]) return false;
  }
  return a.type == b.type;
}

void copy_array(const ArrayView& from, const MutableArrayView& to) {
  decltype(&copy_run<float, float>) copy = nullptr;
  visit_sample_type(from.type, [&](auto source) {
    visit_coefficient_type<true>(to.type, [&](auto target) { copy = copy_run<decltype(source), decltype(target)>; });
  });
  const Shape from_strides = strides_of(from);
  const Shape to_strides = strides_of(to);
  // Runs go along the last axis that is not short, such as colours are.
  std::size_t inner = from.shape.size() - 1;
  constexpr Index kShort = 8;
  while (inner > 0 && from.shape[inner] < kShort) --inner;
  Shape position(from.shape.size());
  for (Index left = product(from.shape) / from.shape[inner]; left > 0; --left) {
    copy(static_cast<const std::byte*>(from.data) +
             std::inner_product(position.begin(), position.end(), from_strides.begin(), Index{0}),
         from_strides[inner],
         static_cast<std::byte*>(to.data) +
             std::inner_product(position.begin(), position.end(), to_strides.begin(), Index{0}),
         to_strides[inner], from.shape[inner]);
    for (std::size_t axis = position.size(); axis-- > 0;) {
      if (axis == inner) continue;
      if (++position[axis] < from.shape[axis]) break;
      position[axis] = 0;
    }
  }
}

Input::Input(const ArrayView& array, Arrangement arrangement, bool integer)
    : arrangement_(std::move(arrangement)), type_(coefficient_type(array.type, integer)), data_(array.data) {
  checked_strides("the input", array);
  require(!integer || !arrangement_.complex, "integer: needs real samples");
  MutableArrayView packed = arrangement_.view(nullptr, type_, shape());
  if (same_layout(array, read_only(packed))) return;
  copy_ = RawBuffer(checked_product(product(array.shape), size_of(type_)));
  data_ = packed.data = copy_.data();
  copy_array(array, packed);
}

void Input::require_finite() const {
  const Index size = product(arrangement_.shape);
  visit_coefficient_type<false>(type_, [&](auto zero) {
    using T = decltype(zero);
    const T* samples = static_cast<const T*>(data_);
    const auto is_bad = [](T value) { return !(std::abs(value) <= std::numeric_limits<T>::max()); };
    const Index count = std::count_if(samples, samples + size, is_bad);
    if (count == 0) return;
    Shape position(arrangement_.shape.size());
    Index rest = std::find_if(samples, samples + size, is_bad) - samples;
    for (auto axis = arrangement_.order.rbegin(); axis != arrangement_.order.rend(); ++axis) {
      position[*axis] = rest % arrangement_.shape[*axis];
      rest /= arrangement_.shape[*axis];
    }
    if (arrangement_.complex) position.pop_back();
    std::string where;
    for (const Index index : position) where += text(where.empty() ? "" : ", ", index);
    throw ArgumentError(text("a search needs finite samples, but the input has ", count,
                             " NaN or infinite values, the first at (", where, ")"));
  });
}

Coefficients Input::transformed(std::shared_ptr<const Basis> basis, Choices choices, const TaskContext& context) const {
  RawBuffer values(checked_product(basis->size(), size_of(type_)));
  basis->analyze(type_, data_, values.data(), context);
  if (arrangement_.complex) {
    const RawBuffer separate = std::exchange(values, RawBuffer(basis->size() * size_of(type_)));
    interleave_parts(*basis, type_, separate.data(), values.data());
  }
  context.report(1);
  return Coefficients(
      std::make_unique<Store>(Store{arrangement_, type_, std::move(basis), std::move(choices), std::move(values)}));
}

int checked_levels(std::optional<int> levels, int usual, int most) {
  most = std::max(most, 1);
  if (!levels) return std::min(usual, most);
  require(*levels >= 0 && *levels <= most, "levels=", *levels, ": must be from 0 to ", most,
          " for an input of this size");
  return *levels;
}

int most_levels(const Shape& shape) { return bit_width(*std::max_element(shape.begin(), shape.end()) - 1); }

int usual_levels(const Shape& shape, const Wavelet& wavelet, bool critical) {
  const auto taps = static_cast<Index>(wavelet.filters().dec_lo.size());
  int levels = most_levels(shape);
  for (const Index side : shape) {
    if (side > 1 || !critical) levels = std::min(levels, bit_width(side / (taps - 1)) - 1);
  }
  return std::max(levels, critical ? 1 : 0);
}

}  // namespace ondelet::transform
