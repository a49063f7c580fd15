#include "container/extent.hpp"

#include <mutex>

#include "base/integers.hpp"
#include "base/rows.hpp"
#include "base/samples.hpp"
#include "container/simd/extent.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::container {
namespace {

/// They stay in the nearest cache from one pass to the next.
constexpr Index kRunSamples = 4096;

int width_class(SampleType type) { return bit_width(size_of(type)) - 1; }

/// Passes every finite sample.
kernels::KeyFilter filter_for(SampleType type) {
  const std::uint64_t sign = std::uint64_t{1} << (8 * size_of(type) - 1);
  const std::uint64_t all = 2 * sign - 1;
  if (!is_float(type)) return {is_signed_integer(type) ? sign : 0, 0, 0, all, 0, 0};
  const std::uint64_t first = std::uint64_t{1} << (size_of(type) == 2 ? 10 : size_of(type) == 4 ? 23 : 52);
  return {sign, sign - 1, first, all - first, 0, 0};
}

/// Calls `visit(samples, count)` for runs of adjacent samples that together are the image, or copies of them.
template <class Byte, class Visit>
void for_each_run(BasicImageView<Byte> image, const Visit& visit) {
  const Index size = size_of(image.type);
  if (image.channels > 1 && !image.has_packed_rows()) {
    for (Index channel = 0; channel < image.channels; ++channel) for_each_run(image.channel_range(channel, 1), visit);
    return;
  }
  if (image.channels == 1 && image.col_stride != size && image.row_stride == size) {
    std::swap(image.rows, image.cols);
    std::swap(image.row_stride, image.col_stride);
  }
  const bool is_one_row = image.row_stride == image.cols * image.col_stride;
  const Index length = (is_one_row ? image.rows : 1) * image.cols * image.channels;
  const Index stride = image.channels > 1 ? size : image.col_stride;
  Bytes copy(stride == size ? 0 : std::min(length, kRunSamples) * size);
  for (Index y = 0; y < (is_one_row ? 1 : image.rows); ++y) {
    for (Index first = 0; first < length; first += kRunSamples) {
      const Index count = std::min(kRunSamples, length - first);
      const BasicImageView<Byte> run{image.at(y, 0, 0) + first * stride, image.type, 1, count, 1, 0, stride, size};
      if (stride == size) {
        visit(run.data, count);
        continue;
      }
      const auto packed = MutableImageView::packed(copy.data(), image.type, 1, count, 1);
      copy_samples(run.read_only(), packed);
      visit(packed.data, count);
      if constexpr (!std::is_const_v<Byte>) copy_samples(packed.read_only(), run);
    }
  }
}

/// The two least and the two greatest of some keys.
class Extremes {
 public:
  void add(std::uint64_t key) {
    const auto place = std::lower_bound(keys_.begin(), keys_.end(), key);
    if (place == keys_.end() || *place != key) keys_.insert(place, key);
    if (keys_.size() > 4) keys_.erase(keys_.begin() + 2);
  }
  void add(const Extremes& others) {
    for (const std::uint64_t key : others.keys_) add(key);
  }
  /// Returns whether keys strictly inside the span could still be among them.
  bool add(const kernels::KeySpan& span) {
    if (span.least > span.most) return false;
    add(span.least);
    add(span.most);
    return span.most - span.least > 1 && (span.least == low(0) || span.most == high(0));
  }

  bool empty() const { return keys_.empty(); }
  std::uint64_t low(std::size_t rank) const { return keys_[std::min(rank, keys_.size() - 1)]; }
  std::uint64_t high(std::size_t rank) const { return keys_[keys_.size() - 1 - std::min(rank, keys_.size() - 1)]; }

 private:
  std::vector<std::uint64_t> keys_;
};

bool is_whole(double value) { return value == std::floor(value); }

/// Nines, such as -9999, or the ends of an integer type of more than 8 bits. NetCDF's own fills lie one inside those.
bool is_customary_fill(double value, SampleType type) {
  const double size = std::abs(value);
  for (const double nines : {999, 9999, 99999, 999999}) {
    if (size == nines) return true;
  }
  const auto [lowest, highest] = limits_of(type);
  return !is_float(type) && size_of(type) > 1 && (value >= highest - 1 || (lowest < 0 && value <= lowest + 1));
}

std::vector<Extent::End> ends_of(const Extremes& found, SampleType type) {
  if (found.empty()) return {};
  const kernels::KeyFilter order = filter_for(type);
  const auto sample = [&](std::uint64_t key) { return key ^ order.flip ^ ((key & order.flip) != 0 ? 0 : order.smear); };
  std::vector<Extent::End> ends = {{sample(found.low(0)), sample(found.low(1))},
                                   {sample(found.high(0)), sample(found.high(1))}};
  const double rest = std::abs(value_of_sample(ends[1].next, type) - value_of_sample(ends[0].next, type));
  // Whole numbers that follow each other have no gap between them, even in floats.
  const bool are_whole = std::all_of(ends.begin(), ends.end(), [type](const Extent::End& end) {
    return is_whole(value_of_sample(end.sample, type)) && is_whole(value_of_sample(end.next, type));
  });
  for (Extent::End& end : ends) {
    const double value = value_of_sample(end.sample, type);
    const double next = value_of_sample(end.next, type);
    const double least_gap = std::max(rest / (is_customary_fill(value, type) ? 64 : 2), are_whole ? 1.0 : 0.0);
    end.is_fill = std::abs(next - value) > least_gap || (value < 0 && next >= 0 && is_whole(value));
  }
  return ends;
}

}  // namespace

std::uint64_t key_of_sample(std::uint64_t bits, SampleType type) {
  const kernels::KeyFilter order = filter_for(type);
  return bits ^ order.flip ^ ((bits & order.flip) != 0 ? order.smear : 0);
}

double value_of_sample(std::uint64_t bits, SampleType type) {
  return visit_sample_type(type, [&](auto zero) { return static_cast<double>(load_sample<decltype(zero)>(&bits)); });
}

Extent extent_of(const StreamFormat& format, const std::function<ImageView(Index)>& image, const TaskContext& context) {
  constexpr Index kTaskSamples = Index{1} << 20;
  const Index row_samples = format.cols * format.channels;
  if (format.images == 0 || format.rows == 0 || row_samples == 0) return {};
  const auto span_of = kernels::active<kernels::ExtentKernels>().span[width_class(format.type)];
  kernels::KeyFilter filter = filter_for(format.type);
  if (format.nodata) {
    const bool has_two_signs = is_float(format.type) && value_of_sample(*format.nodata, format.type) == 0;
    filter.nodata_mask = has_two_signs ? filter.smear : ~std::uint64_t{0};
    filter.nodata = *format.nodata;
  }

  Extent extent;
  Extremes all;
  std::mutex mutex;
  context.parallel_ranges(format.images * format.rows, ceil_div(kTaskSamples, row_samples), [&](Index row, Index end) {
    Extremes found;
    bool met_nodata = false;
    for (Index rows = 0; row < end; row += rows) {
      rows = std::min(end - row, format.rows - row % format.rows);
      const ImageView part = image(row / format.rows).crop({row % format.rows, 0, rows, format.cols});
      for_each_run(part, [&](const std::uint8_t* samples, Index count) {
        const kernels::KeySpan span = span_of(filter, samples, count);
        met_nodata = met_nodata || span.met_nodata;
        if (!found.add(span)) return;
        kernels::KeyFilter inner = filter;
        inner.least = span.least + 1;
        inner.most = span.most - 1;
        found.add(span_of(inner, samples, count));
      });
    }
    const std::scoped_lock lock(mutex);
    all.add(found);
    extent.has_nodata = extent.has_nodata || met_nodata;
  });
  extent.ends = ends_of(all, format.type);
  return extent;
}

void replace_samples(const std::vector<Replacement>& replacements, const MutableImageView& image) {
  if (replacements.empty()) return;
  const auto replace = kernels::active<kernels::ExtentKernels>().replace[width_class(image.type)];
  for_each_run(image, [&](std::uint8_t* samples, Index count) {
    for (const auto& [from, to] : replacements) replace(from, to, samples, count);
  });
}

}  // namespace ondelet::container
