#include "codec/volume/enc/run_encoder.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "base/share_threads.hpp"
#include "codec/volume/decoder.hpp"
#include "codec/volume/enc/fill.hpp"
#include "codec/volume/enc/mark_encoder.hpp"
#include "container/extent.hpp"

namespace ondelet::codec::volume {
namespace {

/// Small planes would drown in their headers, and share sheets. Larger ones would lose as much at the seams.
Index planes_in_sheet(const container::StreamFormat& format) {
  constexpr Index kMaxSmallPixels = 12000;
  constexpr Index kPixelsInSheet = Index{1} << 17;
  if (format.rows * format.cols > kMaxSmallPixels) return 1;
  const Index planes = format.images * format.channels;
  const Index most = std::min(kPixelsInSheet / (format.rows * format.cols), kLongestTransform);
  return ceil_div(planes, ceil_div(planes, most));
}

// An end of the range that seems to be a fill, or that lies further than the bound from all else, is left outside the
// run's range, and so is masked. So is the zero of the other sign than `nodata`. Returns whether any data is.
bool set_range(const container::EncodeJob& job, RunHeader& header, const TaskContext& context) {
  const container::StreamFormat& format = job.format;
  const auto ends = container::extent_of(format, [&](Index i) { return job.images[i]; }, context).ends;
  if (ends.empty()) return false;
  // The mask of two values would be all of the array, which could then meet no size.
  const bool keeps_fills = job.target != container::Target::bytes || ends[0].next != ends[1].sample;
  bool masks_data = false;
  const auto inner_end = [&](const container::Extent::End& end) {
    if (!is_data(end.sample, format.type, format.nodata)) return end.next;
    const double gap = std::abs(difference(format.type, end.sample, end.next));
    const bool is_fill = (keeps_fills && end.is_fill) || (format.max_error > 0 && gap > format.max_error);
    if (!is_fill || !is_data(end.next, format.type, format.nodata)) return end.sample;
    masks_data = true;
    return end.next;
  };
  header.least = inner_end(ends[0]);
  header.most = inner_end(ends[1]);
  if (difference(format.type, header.least, header.most) < 0) header.most = header.least;
  return masks_data;
}

}  // namespace

RunEncoder::RunEncoder(const container::EncodeJob& job, const TaskContext& context)
    : job_(job),
      masks_data_(set_range(job, header_, context.silent())),
      scaling_(job.format, header_.least, header_.most) {
  header_.sheet_coder = sheet_coder_for(job.effort);
  header_.planes_in_sheet = planes_in_sheet(job.format);
}

void RunEncoder::load(const TaskContext& context) {
  make_planes(context.part(0, 0.4));
  if (header_.has_mask) mask_ = encode_mask(job_, scaling_, context.part(0.4, 0.6));
  sample_ = CoefficientSample(job_.format, planes_, job_.effort, context.part(0.6, 1));
}

void RunEncoder::choose_transforms(double step) {
  step = std::clamp(step, kFinestStep, kCoarsestStep);
  header_.across_channels = sample_.transform_channels(step);
  header_.along_stack = sample_.transform_stack(step);
}

Index RunEncoder::counted_samples(Index image) const {
  const container::StreamFormat& format = job_.format;
  if (masks_data_) return format.rows * format.cols * format.channels;
  const auto first = unmasked_.begin() + image * format.channels;
  return std::accumulate(first, first + format.channels, Index{0});
}

void RunEncoder::make_planes(const TaskContext& context) {
  const container::StreamFormat& format = job_.format;
  const Index count = format.images * format.channels;
  const Index size = format.rows * format.cols;
  const Index padded = round_up(count, header_.planes_in_sheet);
  auto* const first = memory_.take<float>(padded * size);
  std::fill(first + count * size, first + padded * size, 0.0F);
  for (Index plane = 0; plane < count; ++plane) planes_.push_back(first + plane * size);
  is_transformed_ = false;

  std::atomic<bool> has_mask = false;
  const Index task_rows = ceil_div(Scaling::kTaskSamples, format.cols);
  context.parallel_ranges(count * format.rows, task_rows, [&](Index begin, Index end) {
    for (Index row = begin; row < end; ++row) {
      const Index plane = row / format.rows;
      if (scaling_.to_plane(job_.images[plane / format.channels], row % format.rows, plane % format.channels,
                            first + row * format.cols)) {
        has_mask = true;
      }
    }
  });
  header_.has_mask = has_mask;
  unmasked_.assign(count, size);
  if (!has_mask) return;

  context.silent().parallel_for(count, [&](Index plane) {
    unmasked_[plane] = fill_holes({planes_[plane], format.rows, format.cols, format.cols});
  });
  // A plane with no data repeats the one before it along the stack, or else the first that has any.
  for (Index plane = 0; plane < count; ++plane) {
    if (unmasked_[plane] != 0) continue;
    Index source = plane - format.channels;
    if (source < 0) {
      for (source = plane; source < count && unmasked_[source] == 0;) source += format.channels;
    }
    if (source < count) std::copy_n(planes_[source], size, planes_[plane]);
    if (source >= count) std::fill_n(planes_[plane], size, 0.0F);
  }
}

void RunEncoder::transform_planes(const TaskContext& context) {
  const container::StreamFormat& format = job_.format;
  mix_channels(header_.across_channels, true, planes_, format.channels, format.rows * format.cols, context);
  is_transformed_ = true;
  if (header_.along_stack.is_identity()) return;
  const Matrix analysis = header_.along_stack.analysis(format.images);
  for (Index channel = 0; channel < format.channels; ++channel) {
    const std::vector<float*> line = line_of(planes_, channel, format.images, format.channels);
    mix_planes(analysis, line, line, format.rows * format.cols, context);
  }
}

container::Pieces RunEncoder::encode(const Steps& steps, const TaskContext& context) {
  if (planes_.empty()) make_planes(context.silent());
  if (!is_transformed_) transform_planes(context.silent());
  const Index group = header_.planes_in_sheet;
  std::vector<container::Pieces> sheets(count_sheets(job_.format, group));
  share_threads(static_cast<Index>(sheets.size()), context, [&](Index i, const TaskContext& inner) {
    const double step = std::clamp(steps[i * group / job_.format.channels], kFinestStep, kCoarsestStep);
    sheets[i] = encode_sheet(sheet_format(job_.format, group), planes_[i * group], job_.effort, step, inner);
  });

  header_.is_coded.clear();
  std::size_t pieces_in_sheet = 0;
  for (const container::Pieces& sheet : sheets) {
    header_.is_coded.push_back(!sheet.empty());
    pieces_in_sheet = std::max(pieces_in_sheet, sheet.size());
  }
  container::Pieces pieces = {write_run_header(header_, job_.format)};
  pieces.insert(pieces.end(), mask_.begin(), mask_.end());
  for (std::size_t piece = 0; piece < pieces_in_sheet; ++piece) {
    for (container::Pieces& sheet : sheets) {
      if (!sheet.empty()) pieces.push_back(std::move(sheet[piece]));
    }
  }
  return pieces;
}

std::vector<ImageView> RunEncoder::decoded(container::Pieces pieces, Scratch& memory,
                                           const TaskContext& context) const {
  const container::StreamFormat& format = job_.format;
  // An empty piece has no marks.
  if (!masks_data_) std::fill_n(pieces.begin() + 1, mask_.size(), Bytes());
  const container::PiecesInMemory source(pieces);
  container::DecodeJob job;
  job.format = format;
  job.format.max_error = 0;
  job.pieces = &source;
  job.region = {0, 0, format.rows, format.cols};
  job.reserve_memory = [](Index /*bytes*/) {};
  const Index bytes = format.rows * format.cols * format.channels * size_of(format.type);
  auto* const samples = memory.take<std::uint8_t>(format.images * bytes);
  std::vector<ImageView> images;
  for (Index i = 0; i < format.images; ++i) {
    job.images.push_back(
        MutableImageView::packed(samples + i * bytes, format.type, format.rows, format.cols, format.channels));
    images.push_back(job.images.back().read_only());
  }
  decode(job, context);
  return images;
}

std::vector<SquaredError> RunEncoder::errors_of(const container::Pieces& pieces, double unit,
                                                const TaskContext& context) const {
  Scratch memory;
  return squared_errors(job_.images, decoded(pieces, memory, context), job_.format.nodata, unit, context.silent());
}

container::Pieces RunEncoder::corrections_for(const container::Pieces& pieces, const TaskContext& context) const {
  Scratch memory;
  return encode_corrections(job_, scaling_, decoded(pieces, memory, context.part(0, 0.8)), context.part(0.8, 1));
}

}  // namespace ondelet::codec::volume
