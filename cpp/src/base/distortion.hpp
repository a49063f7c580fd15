#pragma once

// The errors of samples of any type. NaN, infinities and `nodata` are not data, and count for nothing.

#include <optional>
#include <vector>

#include "base/image.hpp"
#include "base/samples.hpp"
#include "base/task_context.hpp"

namespace ondelet {

/// A sample as a number that can be compared.
template <class T>
auto comparable(T sample) {
  if constexpr (std::is_same_v<T, Half>) {
    return static_cast<double>(sample);
  } else {
    return sample;
  }
}

/// |a - b|, which is rounded only once, even for 64-bit integers.
template <class Number>
double distance(Number a, Number b) {
  if constexpr (std::is_integral_v<Number> && sizeof(Number) == 8) {
    return static_cast<double>(static_cast<std::uint64_t>(std::max(a, b)) - static_cast<std::uint64_t>(std::min(a, b)));
  } else {
    return std::abs(static_cast<double>(a) - static_cast<double>(b));
  }
}

/// Tells which numbers are data. Both zeros are `nodata` if one is.
template <class T>
class IsData {
 public:
  using Number = decltype(comparable(T{}));

  explicit IsData(const std::optional<std::uint64_t>& nodata)
      : has_nodata_(nodata.has_value()), nodata_(nodata ? comparable(load_sample<T>(&*nodata)) : Number{}) {}

  bool operator()(Number value) const {
    if constexpr (!std::is_integral_v<T>) {
      if (!std::isfinite(value)) return false;
    }
    return !has_nodata_ || value != nodata_;
  }

 private:
  bool has_nodata_;
  Number nodata_;
};

bool is_data(std::uint64_t bits, SampleType type, const std::optional<std::uint64_t>& nodata);

struct SquaredError {
  double sum = 0;
  Index count = 0;

  void operator+=(const SquaredError& other) {
    sum += other.sum;
    count += other.count;
  }
  double mean() const { return count > 0 ? sum / static_cast<double>(count) : 0; }
};

/// For each image, over its data and in multiples of `unit`: one near the errors keeps their squares within a double.
std::vector<SquaredError> squared_errors(const std::vector<ImageView>& originals, const std::vector<ImageView>& decoded,
                                         const std::optional<std::uint64_t>& nodata, double unit,
                                         const TaskContext& context);

/// `to - from` for two samples' bits, held within the finite doubles.
double difference(SampleType type, std::uint64_t from, std::uint64_t to);

/// The RMSE that a PSNR in dB stands for, low by a hair, so that it is met whichever logarithm checks it.
double rmse_for(double psnr, double peak);

}  // namespace ondelet
