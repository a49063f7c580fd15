#include "emd/input.hpp"

#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "spline/surface.hpp"

namespace ondelet::modes {

void check_input(const char* name, PlaneView<const double> input, Layout layout) {
  require(input.rows >= 0 && input.cols >= 0, name, " is ", input.rows, " x ", input.cols, ": no side may be negative");
  require(input.empty() || input.data != nullptr, name, " has no data");
  if (layout == Layout::image) check_image_size(input.rows, input.cols);
  Index count = 0;
  Pixel first;
  for (Index y = 0; y < input.rows; ++y) {
    for (Index x = 0; x < input.cols; ++x) {
      if (!std::isfinite(input(y, x)) && count++ == 0) first = {y, x};
    }
  }
  require(count == 0, name, " must be finite, but has ", count, " NaN or infinite values, the first at (", first.row,
          ", ", first.col, ")");
}

void check_image_size(Index rows, Index cols) {
  if (std::max(rows, cols) > spline::kLongestSide || rows * cols > std::numeric_limits<std::int32_t>::max()) {
    throw LimitError(text("an image of ", rows, " x ", cols, " is too large: splines take sides up to ",
                          spline::kLongestSide, " and fewer than 2^31 pixels"));
  }
}

void check_threshold(double threshold) { require(threshold >= 0, "threshold=", threshold, ": must be at least 0"); }

Normalisation Normalisation::of(PlaneView<const double> samples) {
  if (samples.empty()) return {};
  double low = samples(0, 0);
  double high = low;
  for (Index y = 0; y < samples.rows; ++y) {
    for (Index x = 0; x < samples.cols; ++x) {
      low = std::min(low, samples(y, x));
      high = std::max(high, samples(y, x));
    }
  }
  const double half_range = high / 2 - low / 2;
  return {low + half_range, half_range > 0 ? half_range : 1};
}

double Normalisation::deviation(PlaneView<const double> samples) const {
  double sum = 0;
  double squares = 0;
  for (Index y = 0; y < samples.rows; ++y) {
    for (Index x = 0; x < samples.cols; ++x) {
      const double value = applied(samples(y, x));
      sum += value;
      squares += value * value;
    }
  }
  const auto count = static_cast<double>(std::max<Index>(samples.size(), 1));
  return std::sqrt(std::max(0.0, squares / count - sum * sum / (count * count)));
}

}  // namespace ondelet::modes
