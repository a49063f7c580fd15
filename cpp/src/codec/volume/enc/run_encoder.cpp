#include "codec/volume/enc/run_encoder.hpp"

#include <algorithm>
#include <atomic>

#include "codec/volume/decoder.hpp"
#include "codec/volume/enc/fill.hpp"
#include "codec/volume/enc/mark_encoder.hpp"
#include "codec/volume/schedule.hpp"

namespace ondelet::codec::volume {
namespace {

/// Tiny planes would drown in their headers, and share a sheet. Larger ones lose more at the seams than they save.
Index planes_in_sheet(const container::StreamFormat& format) {
  const Index kMaxTinyPixels = getenv("VM") ? atoi(getenv("VM")) : 256;
  const Index planes = format.images * format.channels;
  if (format.rows * format.cols > kMaxTinyPixels) return 1;
  return ceil_div(planes, ceil_div(planes, kLongestTransform));
}

// A value far beyond the rest is taken for a fill that nobody declared. It is left outside the range, and so is masked.
RunHeader first_header(const container::EncodeJob& job) {
  const container::StreamFormat& format = job.format;
  RunHeader header;
  header.sheet_coder = sheet_coder_for(job.effort);
  header.planes_in_sheet = planes_in_sheet(format);
  const std::optional<Extremes> ends = extremes_of(job.images.data(), format.images, format.nodata);
  if (!ends) return header;
  const auto gap = [&](std::uint64_t from, std::uint64_t to) { return difference(format.type, from, to); };
  const double rest = gap(ends->above_least, ends->below_most);
  const double far = format.max_error > 0 ? format.max_error : rest;
  const bool is_low_fill = far > 0 && gap(ends->least, ends->above_least) > far;
  const bool is_high_fill = far > 0 && gap(ends->below_most, ends->most) > far && (rest >= 0 || !is_low_fill);
  header.least = is_low_fill ? ends->above_least : ends->least;
  header.most = is_high_fill ? ends->below_most : ends->most;
  return header;
}

}  // namespace

RunEncoder::RunEncoder(const container::EncodeJob& job)
    : job_(job), header_(first_header(job)), scaling_(job.format, header_.least, header_.most) {}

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
  context.parallel_ranges(count * format.rows, ceil_div(kTaskSamples, format.cols), [&](Index begin, Index end) {
    for (Index row = begin; row < end; ++row) {
      const Index plane = row / format.rows;
      if (scaling_.to_plane(job_.images[plane / format.channels], row % format.rows, plane % format.channels,
                            first + row * format.cols)) {
        has_mask = true;
      }
    }
  });
  header_.has_mask = has_mask;
  if (!has_mask) return;

  std::vector<std::uint8_t> has_data(count);
  context.silent().parallel_for(count, [&](Index plane) {
    has_data[plane] = fill_holes({planes_[plane], format.rows, format.cols, format.cols}) ? 1 : 0;
  });
  // A plane with no data repeats the one before it along the stack, or else the first that has any.
  for (Index plane = 0; plane < count; ++plane) {
    if (has_data[plane] != 0) continue;
    Index source = plane - format.channels;
    if (source < 0) {
      for (source = plane; source < count && has_data[source] == 0;) source += format.channels;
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

std::vector<ImageView> RunEncoder::decoded(const container::Pieces& pieces, Scratch& memory,
                                           const TaskContext& context) const {
  const container::StreamFormat& format = job_.format;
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
