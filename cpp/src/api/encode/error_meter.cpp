#include "api/encode/error_meter.hpp"

#include <algorithm>

#include "api/encode/alpha.hpp"
#include "api/encode/prepare.hpp"
#include "base/buffer.hpp"
#include "base/integers.hpp"
#include "container/extent.hpp"
#include "rd/search.hpp"

namespace ondelet::api {
namespace {

/// Some of the data, from all over.
std::vector<double> sampled_values(const std::vector<ImageView>& images, const std::optional<std::uint64_t>& nodata) {
  constexpr Index kSamples = 4096;
  constexpr double kGoldenRatio = 0.6180339887498949;
  const ImageView& first = images[0];
  const Index in_row = first.cols * first.channels;
  const Index rows = static_cast<Index>(images.size()) * first.rows;
  const Index count = std::min(kSamples, rows * in_row);
  std::vector<double> values;
  visit_sample_type(first.type, [&](auto zero) {
    const IsData<decltype(zero)> counts(nodata);
    for (Index i = 0; i < count; ++i) {
      const auto row = static_cast<Index>(std::int64_t{rows} * i / count);
      const double turns = kGoldenRatio * static_cast<double>(i);
      const auto place = static_cast<Index>((turns - std::floor(turns)) * static_cast<double>(in_row));
      const auto value = comparable(load_sample<decltype(zero)>(
          images[row / first.rows].at(row % first.rows, place / first.channels, place % first.channels)));
      if (counts(value)) values.push_back(static_cast<double>(value));
    }
  });
  return values;
}

}  // namespace

ErrorMeter::ErrorMeter(const Request& request, Execution execution, const TaskContext& context)
    : request_(request),
      execution_(std::move(execution)),
      context_(context.silent()),
      images_(colors_of(request.stack)) {
  execution_.progress = nullptr;
}

std::vector<ImageView> ErrorMeter::colors_of(const Stack& stack) const {
  const Index colors = stack.axes().channels - (container::has_alpha(request_.header.color) ? 1 : 0);
  std::vector<ImageView> images(stack.axes().images);
  for (Index i = 0; i < stack.axes().images; ++i) images[i] = stack.image(i).channel_range(0, colors);
  return images;
}

double ErrorMeter::range() const {
  const container::StreamFormat format = {
      request_.header.type,  request_.header.bit_depth, Color::channels,     static_cast<Index>(images_.size()),
      images_[0].rows,       images_[0].cols,           images_[0].channels, 0,
      request_.header.nodata};
  const auto ends = container::extent_of(format, [&](Index i) { return images_[i]; }, context_).ends;
  if (ends.empty()) return 0;
  const auto end_at = [&](int i) {
    return is_data(ends[i].sample, format.type, format.nodata) ? ends[i].sample : ends[i].next;
  };
  return difference(format.type, end_at(0), end_at(1));
}

double ErrorMeter::mean_squared_error(const EncodeCandidate& candidate, double unit) const {
  const container::Header& header = request_.header;
  DecodeOptions options;
  options.max_memory = std::numeric_limits<Index>::max();
  options.execution = execution_;
  const Bytes file = EncodeCandidate(candidate).write();
  const RawBuffer samples(request_.stack.axes().samples() * size_of(header.type));
  const MutableArrayView out{samples.data(), header.type, header.shape, {}};
  Reader(file).decode_into(out, options);
  std::vector<Index> hidden(images_.size());
  for (Index i = 0; header.drop_hidden && i < request_.stack.axes().images; ++i) {
    const Index colors = images_[i].channels;
    const ImageView alpha = request_.stack.image(i).channel_range(colors, 1);
    const MutableImageView image = MutableStack("decoded", out, header.channel_axis).image(i);
    restore_hidden(images_[i], image.channel_range(0, colors), alpha, hidden_threshold(request_));
    hidden[i] = colors * count_hidden(alpha, hidden_threshold(request_));
  }
  const Stack decoded("decoded", {samples.data(), header.type, header.shape, {}}, header.channel_axis);
  SquaredError total;
  double poorest = 0;
  std::vector<SquaredError> errors = squared_errors(images_, colors_of(decoded), header.nodata, unit, context_);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    errors[i].count -= hidden[i];
    total += errors[i];
    poorest = std::max(poorest, errors[i].mean());
  }
  return request_.target == container::Target::psnr ? poorest : total.mean();
}

// Samples that are spread evenly over their cells are off by a third of the bound's square, and integers by
// b (b + 1) / 3. But where many are zeros, the bound may be far wider.
double ErrorMeter::bound_for(double rmse) const {
  constexpr double kRootOfThree = 1.7320508075688772;
  constexpr double kLargest = 0x1p1000;
  const bool is_whole = !is_float(request_.header.type);
  const std::vector<double> values = sampled_values(images_, request_.header.nodata);
  const double plain = std::min(kRootOfThree * rmse, kLargest);
  if (plain == 0) return 0;
  const auto bound_at = [&](double fineness) {
    return is_whole ? std::floor(std::max(0.0, plain / fineness - 0.25)) : plain / fineness;
  };
  const auto error_at = [&](double fineness) {
    const double step = 2 * bound_at(fineness) + (is_whole ? 1 : 0);
    double sum = 0;
    for (const double value : values) {
      const double cells = value / step;
      // Beyond this, a double does not show where in its cell a sample lies.
      const double off = std::abs(cells) < 0x1p50 ? cells - (cells + 0x1.8p52 - 0x1.8p52) : 1 / (2 * kRootOfThree);
      sum += off * off;
    }
    return sum / static_cast<double>(std::max<std::size_t>(values.size(), 1)) * (step / rmse) * (step / rmse);
  };
  return bound_at(rd::search({rd::Bound::size_at_most, 1, 0.02, 0x1p-10, 4, 1, 2, 8}, error_at).parameter);
}

}  // namespace ondelet::api
