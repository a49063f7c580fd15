#include "methods/coding/arrays.hpp"

#include <algorithm>

#include "base/check.hpp"
#include "base/rows.hpp"
#include "base/samples.hpp"
#include "base/stack.hpp"
#include "restore/images.hpp"

namespace ondelet::coding {
namespace {

/// Calls `visit(part, first, buffer)` for parts of rows that are short enough to stay in the cache.
template <class AnyStack, class Array, class Visit>
void for_each_run(const char* name, Array array, const Visit& visit) {
  const ArrayView view{array.data, array.type, array.shape, array.strides};
  if (checked_strides(name, view) == packed_strides(array.shape, array.type)) {
    array.shape = {count_of(array.shape)};
    array.strides.clear();
  }
  const AnyStack stack(name, array, std::nullopt);
  const Axes& axes = stack.axes();
  constexpr Index kRun = 1024;
  double buffer[kRun];
  for (Index number = 0; number < axes.images && axes.samples() > 0; ++number) {
    const auto image = stack.image(number);
    for (Index y = 0; y < axes.rows; ++y) {
      for (Index x = 0; x < axes.cols; x += kRun) {
        visit(image.crop({y, x, 1, std::min(kRun, axes.cols - x)}), (number * axes.rows + y) * axes.cols + x, buffer);
      }
    }
  }
}

}  // namespace

void read_runs(const char* name, const ArrayView& array, const RunVisitor<const double>& visit) {
  for_each_run<Stack>(name, array, [&](const ImageView& part, Index first, double* buffer) {
    read_row(part, 0, 0, buffer);
    visit(first, buffer, part.cols);
  });
}

void write_runs(const char* name, const MutableArrayView& array, const RunVisitor<double>& fill) {
  for_each_run<MutableStack>(name, array, [&](const MutableImageView& part, Index first, double* buffer) {
    fill(first, buffer, part.cols);
    write_row(buffer, part, 0, 0);
  });
}

Index count_of(const std::vector<Index>& shape) {
  Index count = 1;
  for (const Index length : shape) {
    if (length < 0) throw ArgumentError(text("shape=", restore::shape_text(shape), ": no length may be negative"));
    count = checked_product(count, length);
  }
  return count;
}

Indices indices_of_shape(const std::vector<Index>& shape) {
  const Index count = count_of(shape);
  checked_product(count, sizeof(double));
  return {shape, std::vector<std::int32_t>(count)};
}

Indices read_integers(const char* name, const ArrayView& array, std::int32_t least, std::int32_t most) {
  Indices result = indices_of_shape(array.shape);
  read_runs(name, array, [&](Index first, const double* values, Index count) {
    require(!is_float(array.type), name, " has the type ", name_of(array.type), ": must hold integers");
    const auto outside = [=](double value) { return value < least || value > most; };
    if (const double* found = std::find_if(values, values + count, outside); found != values + count) {
      throw ArgumentError(text(name, " holds ", *found, ": must be from ", least, " to ", most));
    }
    std::copy_n(values, count, &result.values[first]);
  });
  return result;
}

void require_shape(const char* name, const std::vector<Index>& shape, const std::vector<Index>& wanted) {
  if (shape == wanted) return;
  throw ArgumentError(
      text(name, " has the shape ", restore::shape_text(shape), ": must have ", restore::shape_text(wanted)));
}

}  // namespace ondelet::coding
