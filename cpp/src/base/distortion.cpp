#include "base/distortion.hpp"

#include "base/integers.hpp"
#include "base/portable_math.hpp"

namespace ondelet {
namespace {

template <class T, class Visit>
void for_each_sample(const ImageView& image, const Visit& visit) {
  for (Index y = 0; y < image.rows; ++y) {
    for (Index channel = 0; channel < image.channels; ++channel) {
      const std::uint8_t* const row = image.at(y, 0, channel);
      for (Index x = 0; x < image.cols; ++x) visit(load_sample<T>(row + x * image.col_stride), y, x, channel);
    }
  }
}

template <class T>
std::optional<Extremes> extremes_as(const ImageView* images, Index count, const IsData<T>& is_data) {
  bool found = false;
  T ends[4] = {};
  typename IsData<T>::Number inner_least{};
  typename IsData<T>::Number inner_most{};
  // `outer` is the furthest value so far and `inner` the next, or the same while there is no other.
  const auto include = [](T sample, T& outer, T& inner, auto is_further) {
    if (is_further(number_of(sample), number_of(outer))) {
      inner = outer;
      outer = sample;
    } else if (number_of(sample) != number_of(outer) &&
               (is_further(number_of(sample), number_of(inner)) || number_of(inner) == number_of(outer))) {
      inner = sample;
    }
  };
  for (Index i = 0; i < count; ++i) {
    for_each_sample<T>(images[i], [&](T sample, Index /*y*/, Index /*x*/, Index /*channel*/) {
      const auto value = number_of(sample);
      if ((value > inner_least && value < inner_most) || !is_data(value)) return;
      if (!found) std::fill_n(ends, 4, sample);
      found = true;
      include(sample, ends[0], ends[1], [](auto a, auto b) { return a < b; });
      include(sample, ends[3], ends[2], [](auto a, auto b) { return a > b; });
      inner_least = number_of(ends[1]);
      inner_most = number_of(ends[2]);
    });
  }
  if (!found) return std::nullopt;
  std::uint64_t bits[4] = {};
  for (int i = 0; i < 4; ++i) store_sample(&bits[i], ends[i]);
  return Extremes{bits[0], bits[1], bits[2], bits[3]};
}

SquaredError squared_error_of(const ImageView& original, const ImageView& decoded,
                           const std::optional<std::uint64_t>& nodata, double unit) {
  return visit_sample_type(original.type, [&](auto zero) {
    using T = decltype(zero);
    const IsData<T> is_data(nodata);
    double sum = 0;
    Index count = 0;
    for_each_sample<T>(original, [&](T sample, Index y, Index x, Index channel) {
      if (!is_data(number_of(sample))) return;
      const double error = distance(number_of(sample), number_of(load_sample<T>(decoded.at(y, x, channel)))) / unit;
      sum += error * error;
      ++count;
    });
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

std::optional<Extremes> extremes_of(const ImageView* images, Index count, const std::optional<std::uint64_t>& nodata) {
  if (count == 0) return std::nullopt;
  return visit_sample_type(images[0].type,
                           [&](auto zero) { return extremes_as(images, count, IsData<decltype(zero)>(nodata)); });
}

double difference(SampleType type, std::uint64_t from, std::uint64_t to) {
  return visit_sample_type(type, [&](auto zero) {
    const auto first = number_of(load_sample<decltype(zero)>(&from));
    const auto second = number_of(load_sample<decltype(zero)>(&to));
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
