#include "restore/images.hpp"

#include "base/check.hpp"
#include "base/samples.hpp"

namespace ondelet::restore {
namespace {

std::optional<int> channel_axis_of(const std::vector<Index>& shape) {
  if (shape.size() <= 2) return std::nullopt;
  return static_cast<int>(shape.size()) - 1;
}

}  // namespace

Stack input_stack(const char* name, const ArrayView& array) {
  require(array.type != SampleType::boolean, name, " has the type bool: must be an integer or a float");
  require(array.shape.size() >= 2, name, " has the shape ", shape_text(array.shape), ": must have rows and columns");
  return {name, array, channel_axis_of(array.shape)};
}

MutableStack output_stack(const MutableArrayView& out, SampleType type, const std::vector<Index>& shape) {
  MutableStack stack("out", out, channel_axis_of(out.shape));
  require(out.type == type, "out has the type ", name_of(out.type), ": must be ", name_of(type));
  require(out.shape == shape, "out has the shape ", shape_text(out.shape), ": must be ", shape_text(shape));
  return stack;
}

std::vector<Index> resized(std::vector<Index> shape, Index rows, Index cols) {
  const Axes axes(shape, channel_axis_of(shape));
  shape[*axes.row] = rows;
  shape[*axes.col] = cols;
  return shape;
}

std::string shape_text(const std::vector<Index>& shape) {
  std::string sides;
  for (const Index side : shape) sides += text(sides.empty() ? "" : ", ", side);
  return "(" + sides + ")";
}

void require_finite(const char* name, const Stack& stack) {
  if (stack.axes().samples() == 0 || !is_float(stack.image(0).type)) return;
  std::vector<double> row(stack.axes().cols);
  std::string first;
  Index count = 0;
  for (Index line = 0; line < stack.axes().images * stack.axes().rows; ++line) {
    const Index image = line / stack.axes().rows;
    const Index y = line % stack.axes().rows;
    for (Index channel = 0; channel < stack.axes().channels; ++channel) {
      read_row(stack.image(image), y, channel, row.data());
      for (Index x = 0; x < stack.axes().cols; ++x) {
        if (std::isfinite(row[x]) || count++ > 0) continue;
        first = text("row ", y, ", column ", x, stack.axes().channels > 1 ? text(", channel ", channel) : "",
                     stack.axes().images > 1 ? text(" of image ", image) : "");
      }
    }
  }
  require(count == 0, name, " must be finite, but has ", count, " NaN or infinite values, the first at ", first);
}

}  // namespace ondelet::restore
