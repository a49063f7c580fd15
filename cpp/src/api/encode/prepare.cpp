#include "api/encode/prepare.hpp"

#include "api/encode/alpha.hpp"
#include "base/portable_math.hpp"
#include "base/rows.hpp"
#include "container/extent.hpp"
#include "container/grid.hpp"

namespace ondelet::api {
namespace {

using container::Extent;
using container::Grid;
using container::StreamFormat;
using container::Target;

// Whatever takes a centre's place lies between that centre and each sample of its cell. So it keeps their bound, and
// they can only move on towards the centre when they are stored again, among other samples.
void keep_ends(const Extent& extent, const StreamFormat& format, const Grid& grid, container::Rounding& rounding) {
  const SampleType type = format.type;
  const auto keep = [&](std::uint64_t sample) {
    const std::uint64_t centre = grid.rounded(sample);
    const auto is_taken = [&](const container::Replacement& other) { return other.from == centre; };
    if (centre == sample) return;
    if (is_float(type)) {
      // The other zero is no change, and the exact coders leave a float that would miss the bound.
      const double error =
          std::abs(container::value_of_sample(sample, type) - container::value_of_sample(centre, type));
      if (error == 0 || (!rounding.varies() && error > format.max_error)) return;
    }
    if (std::none_of(rounding.replacements.begin(), rounding.replacements.end(), is_taken)) {
      rounding.replacements.push_back({centre, sample});
    }
  };
  for (const Extent::End& end : extent.ends) {
    const bool is_alone = end.next == end.sample || grid.rounded(end.next) != grid.rounded(end.sample);
    if (is_alone) {
      keep(end.sample);
    } else if (end.is_fill) {
      rounding.fills.push_back(end.sample);
    }
    // Zarr and HDF5 pad a chunk with zeros, which are then no part of the array's range.
    const bool may_be_padding = is_alone && container::value_of_sample(end.sample, type) == 0;
    const std::uint64_t limit = end.is_fill || may_be_padding ? end.next : end.sample;
    const bool is_below = container::key_of_sample(grid.rounded(limit), type) < container::key_of_sample(limit, type);
    if (is_below == (&end == extent.ends.data())) keep(limit);
  }
}

/// Whether `nodata` lies among the samples, where the exact coders' own ways with it are costly.
bool needs_mask(const Extent& extent, const StreamFormat& format, const Grid& grid) {
  if (!format.nodata || extent.ends.empty()) return false;
  const auto value = [&](std::uint64_t bits) { return container::value_of_sample(bits, format.type); };
  const double nodata = value(*format.nodata);
  const double least = value(extent.ends[0].sample);
  const double most = value(extent.ends[1].sample);
  if (!is_float(format.type)) {
    return extent.has_nodata && nodata > least && nodata < most && std::max(most, -least) < Grid::kMaxIndex;
  }
  StreamFormat plain = format;
  plain.nodata.reset();
  const bool is_centre = std::isfinite(nodata) && value(Grid(plain).rounded(*format.nodata)) == nodata;
  const std::uint64_t stand_in = grid.rounded(*format.nodata);
  return is_centre && ((nodata > least && nodata < most) || grid.rounded(extent.ends[0].sample) == stand_in ||
                       grid.rounded(extent.ends[1].sample) == stand_in);
}

}  // namespace

void settle_rounding(const Request& request, Target target, container::Family family, container::Header& header,
                     const TaskContext& context) {
  container::Rounding& rounding = header.rounding;
  if (target != Target::max_error) rounding = {};
  if (target != Target::max_error || family != container::Family::exact) return;
  const container::StreamPlace place = header.place_of_layer(0);
  const Extent extent =
      container::extent_of(place.format, [&](Index i) { return place.view_of(request.stack.image(i)); }, context);
  const Grid grid(place.format);
  keep_ends(extent, place.format, grid, rounding);
  rounding.indexed = rounding.varies() || !rounding.fills.empty() || needs_mask(extent, place.format, grid);
}

// A target that promises something of each visible pixel also covers those that only the rounded alpha hides.
int hidden_threshold(const Request& request) {
  return request.target == Target::quality || request.target == Target::bytes ? request.header.alpha_error : 0;
}

Bytes prepare_job(const Request& request, const container::StreamPlace& place, container::EncodeJob& job,
                  const TaskContext& context) {
  job.transfer = request.color_signal.transfer;
  job.is_bt2020 = request.color_signal.is_bt2020;
  const container::Header& header = request.header;
  const StreamFormat& format = job.format;
  const bool rounds = header.alpha_error > 0 && format.ends_in_alpha;
  const bool drops = header.drop_hidden && place.layer == 0;
  if (!rounds && !drops) return {};

  container::StreamPlace alpha_place = place;
  alpha_place.first_channel = request.stack.axes().channels - 1;
  alpha_place.format.channels = 1;
  const int threshold = hidden_threshold(request);
  const bool is_exact = job.target == Target::lossless || job.target == Target::max_error;
  const bool takes_drawings =
      format.type == SampleType::uint8 && request.effort != Effort::fastest && request.published == nullptr;
  const Index pixels = format.rows * format.cols;
  const Index image_bytes = pixels * format.channels * size_of(format.type);
  Bytes samples(format.images * image_bytes);
  Index visible = pixels;
  for (Index i = 0; i < format.images; ++i) {
    const auto image =
        MutableImageView::packed(&samples[i * image_bytes], format.type, format.rows, format.cols, format.channels);
    copy_samples(job.images[i], image);
    job.images[i] = image.read_only();
    if (rounds)
      round_alpha(image.channel_range(format.channels - 1, 1), header.alpha_error, (1 << format.bit_depth) - 1);
    if (!drops) continue;
    const ImageView alpha = alpha_place.view_of(request.stack.image(place.first_image + i));
    const MutableImageView colors = image.channel_range(0, alpha_place.first_channel);
    if (is_exact || (takes_drawings && shows_drawing(colors.read_only(), alpha, threshold))) {
      flatten_hidden(colors, alpha, threshold);
    } else {
      smooth_hidden(colors, alpha, threshold, context);
    }
    const Index shown = job.target == Target::psnr ? pixels - count_hidden(alpha, threshold) : 0;
    if (shown > 0) visible = std::min(visible, shown);
  }
  // The coder averages over all pixels, but the whole error may fall on the visible ones.
  if (visible < pixels) {
    job.goal += 10 * portable_log2(static_cast<double>(pixels) / static_cast<double>(visible)) / portable_log2(10);
  }
  return samples;
}

ImageView probed_image(const Request& request, container::StreamPlace place, Target target, Index number,
                       std::vector<Bytes>& memory) {
  container::EncodeJob job;
  job.images = {place.view_of(request.stack.image(number))};
  if (!request.header.drop_hidden || target == Target::lossless || target == Target::max_error) return job.images[0];
  place.first_image = number;
  job.format = place.format;
  job.format.images = 1;
  job.target = target;
  memory.push_back(prepare_job(request, place, job, TaskContext()));
  return job.images[0];
}

double typical_step(const Request& request) {
  constexpr Index kProbes = 255;
  const container::Header& header = request.header;
  const Axes& axes = request.stack.axes();
  std::vector<double> tolerances;
  for (Index i = 0; i < kProbes && header.rounding.varies() && axes.samples() > 0; ++i) {
    const auto spread = [&](Index length, Index turns) {
      return static_cast<Index>(i * turns % kProbes * std::int64_t{length} / kProbes);
    };
    const ImageView pixel =
        request.stack.image(spread(axes.images, 1)).crop({spread(axes.rows, 98), spread(axes.cols, 158), 1, 1});
    double value = 0;
    read_row(pixel, 0, 0, &value);
    const double tolerance = container::tolerance_at(value, header.max_error, header.rounding);
    if (tolerance > 0 && std::isfinite(2 * tolerance)) tolerances.push_back(tolerance);
  }
  std::sort(tolerances.begin(), tolerances.end());
  const double tolerance = tolerances.empty() ? header.max_error : tolerances[tolerances.size() / 2];
  return is_float(header.type) ? 2 * tolerance : 2 * std::floor(tolerance) + 1;
}

}  // namespace ondelet::api
