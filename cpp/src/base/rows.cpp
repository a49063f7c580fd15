#include "base/rows.hpp"

#include <algorithm>
#include <limits>

#include "base/samples.hpp"

namespace ondelet {
namespace {

template <class Value>
void read_values(const ImageView& image, Index y, Index channel, Value* values, Index step) {
  visit_sample_type(image.type, [&](auto zero) {
    const std::uint8_t* const first = image.at(y, 0, channel);
    for (Index x = 0, cols = image.cols, stride = image.col_stride; x < cols; ++x) {
      if constexpr (std::is_integral_v<decltype(zero)> || !std::is_integral_v<Value>) {
        // NOLINTNEXTLINE(bugprone-signed-char-misuse)
        values[x * step] = static_cast<Value>(load_sample<decltype(zero)>(first + x * stride));
      }
    }
  });
}

/// Stores `convert(T{}, x)` at each column x.
template <class Convert>
void write_values(const MutableImageView& image, Index y, Index channel, const Convert& convert) {
  visit_sample_type(image.type, [&](auto zero) {
    std::uint8_t* const first = image.at(y, 0, channel);
    for (Index x = 0, cols = image.cols, stride = image.col_stride; x < cols; ++x) {
      store_sample(first + x * stride, convert(zero, x));
    }
  });
}

}  // namespace

void read_row(const ImageView& image, Index y, Index channel, std::int32_t* values, Index step) {
  read_values(image, y, channel, values, step);
}

void write_row(const std::int32_t* values, const MutableImageView& image, Index y, Index channel, Index step) {
  write_values(image, y, channel, [=](auto zero, Index x) { return static_cast<decltype(zero)>(values[x * step]); });
}

void read_row(const ImageView& image, Index y, Index channel, double* values) {
  read_values(image, y, channel, values, 1);
}

void write_row(const double* values, const MutableImageView& image, Index y, Index channel) {
  write_values(image, y, channel, [values, limits = limits_of(image.type)](auto zero, Index x) {
    return saturated<decltype(zero)>(std::clamp(values[x], limits.first, limits.second));
  });
}

std::pair<double, double> limits_of(SampleType type) {
  return visit_sample_type(type, [](auto zero) -> std::pair<double, double> {
    using T = decltype(zero);
    if constexpr (std::is_same_v<T, Half>) {
      return {-65504, 65504};
    } else {
      return {std::numeric_limits<T>::lowest(), std::numeric_limits<T>::max()};
    }
  });
}

}  // namespace ondelet
