#include "base/distortion.hpp"

#include <numeric>

#include "base/integers.hpp"
#include "base/portable_math.hpp"

namespace ondelet {
namespace {

constexpr Index kSumLanes = 8;

/// Adds the squares in an order that vectorises and is the same on every CPU. `errors` is padded with zeros.
double sum_of_squares(const std::vector<double>& errors) {
  double sums[kSumLanes] = {};
  for (std::size_t i = 0; i < errors.size(); i += kSumLanes) {
    for (Index lane = 0; lane < kSumLanes; ++lane) sums[lane] += errors[i + lane] * errors[i + lane];
  }
  return std::accumulate(sums, sums + kSumLanes, 0.0);
}

/// For one channel of a row. Returns how many of its samples are data; the others get no error.
template <class T, class Stride>
Index find_errors(const std::uint8_t* original, Stride original_stride, const std::uint8_t* decoded,
                  Stride decoded_stride, Index count, const std::optional<std::uint64_t>& nodata, double unit,
                  double* errors) {
  const auto value_at = [=](Index x) { return comparable(load_sample<T>(original + x * original_stride)); };
  int finite = 1;
  for (Index x = 0; x < count; ++x) {
    const auto value = value_at(x);
    errors[x] = distance(value, comparable(load_sample<T>(decoded + x * decoded_stride))) / unit;
    if constexpr (!std::is_integral_v<T>) finite &= int{std::isfinite(value)};
  }
  if (finite != 0 && !nodata) return count;
  const IsData<T> counts(nodata);
  Index data = 0;
  for (Index x = 0; x < count; ++x) {
    const bool counted = counts(value_at(x));
    errors[x] = counted ? errors[x] : 0;
    data += Index{counted};
  }
  return data;
}

SquaredError squared_error_of(const ImageView& original, const ImageView& decoded,
                              const std::optional<std::uint64_t>& nodata, double unit) {
  return visit_sample_type(original.type, [&](auto zero) {
    using T = decltype(zero);
    constexpr std::integral_constant<Index, sizeof(T)> kAdjacent;
    const bool are_adjacent = original.col_stride == kAdjacent && decoded.col_stride == kAdjacent;
    std::vector<double> errors(round_up(original.cols, kSumLanes));
    SquaredError total;
    for (Index y = 0; y < original.rows; ++y) {
      for (Index channel = 0; channel < original.channels; ++channel) {
        const auto find = [&](auto original_stride, auto decoded_stride) {
          return find_errors<T>(original.at(y, 0, channel), original_stride, decoded.at(y, 0, channel), decoded_stride,
                                original.cols, nodata, unit, errors.data());
        };
        total.count += are_adjacent ? find(kAdjacent, kAdjacent) : find(original.col_stride, decoded.col_stride);
        total.sum += sum_of_squares(errors);
      }
    }
    return total;
  });
}

}  // namespace

std::vector<SquaredError> squared_errors(const std::vector<ImageView>& originals, const std::vector<ImageView>& decoded,
                                         const std::optional<std::uint64_t>& nodata, double unit,
                                         const TaskContext& context) {
  constexpr Index kStripSamples = Index{1} << 17;
  const ImageView& first = originals[0];
  const Index strip_rows = ceil_div(kStripSamples, first.cols * first.channels);
  const Index strips = ceil_div(first.rows, strip_rows);
  std::vector<SquaredError> parts(originals.size() * strips);
  context.parallel_for(static_cast<Index>(parts.size()), [&](Index i) {
    const Index top = i % strips * strip_rows;
    const Rect strip{top, 0, std::min(strip_rows, first.rows - top), first.cols};
    parts[i] = squared_error_of(originals[i / strips].crop(strip), decoded[i / strips].crop(strip), nodata, unit);
  });
  std::vector<SquaredError> errors(originals.size());
  for (std::size_t i = 0; i < parts.size(); ++i) errors[i / strips] += parts[i];
  return errors;
}

bool is_data(std::uint64_t bits, SampleType type, const std::optional<std::uint64_t>& nodata) {
  return visit_sample_type(
      type, [&](auto zero) { return IsData<decltype(zero)>(nodata)(comparable(load_sample<decltype(zero)>(&bits))); });
}

double difference(SampleType type, std::uint64_t from, std::uint64_t to) {
  return visit_sample_type(type, [&](auto zero) {
    const auto first = comparable(load_sample<decltype(zero)>(&from));
    const auto second = comparable(load_sample<decltype(zero)>(&to));
    const double size = std::min(distance(first, second), std::numeric_limits<double>::max());
    return second < first ? -size : size;
  });
}

double rmse_for(double psnr, double peak) {
  constexpr double kOctavesInDecibel = 0.16609640474436813;
  const double octaves = psnr * kOctavesInDecibel + 1e-9;
  const double rmse = octaves < 1000 ? peak * portable_exp2(-octaves) : 0;
  // Among the denormal numbers, the product may have been rounded up by much.
  return rmse < std::numeric_limits<double>::min() ? std::nextafter(rmse, 0.0) : rmse;
}

}  // namespace ondelet
