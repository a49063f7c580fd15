#include "base/distortion.hpp"

#include "base/integers.hpp"
#include "base/portable_math.hpp"

namespace ondelet {
namespace {

SquaredError squared_error_of(const ImageView& original, const ImageView& decoded,
                              const std::optional<std::uint64_t>& nodata, double unit) {
  return visit_sample_type(original.type, [&](auto zero) {
    using T = decltype(zero);
    const IsData<T> counts(nodata);
    double sum = 0;
    Index count = 0;
    for (Index y = 0; y < original.rows; ++y) {
      for (Index channel = 0; channel < original.channels; ++channel) {
        for (Index x = 0; x < original.cols; ++x) {
          const auto value = comparable(load_sample<T>(original.at(y, x, channel)));
          if (!counts(value)) continue;
          const double error = distance(value, comparable(load_sample<T>(decoded.at(y, x, channel)))) / unit;
          sum += error * error;
          ++count;
        }
      }
    }
    return SquaredError{sum, count};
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
