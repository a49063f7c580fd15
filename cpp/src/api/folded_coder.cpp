#include "api/folded_coder.hpp"

#include <algorithm>

#include "api/method_table.hpp"

namespace ondelet::api {
namespace {

// Constants of the format.
constexpr Index kLongestRun = 4096;
constexpr Index kMaxColsAsChannels = 4;

constexpr Index kLargestTinyImage = 511;
constexpr Index kLargestThinImage = 16384;
constexpr Index kPixelsInRun = 512 * 512;

container::StreamFormat folded(const container::StreamFormat& run) {
  container::StreamFormat format = run;
  format.images = 1;
  format.rows = run.images;
  format.cols = run.rows * run.cols;
  if (run.channels == 1 && run.cols <= kMaxColsAsChannels) {
    format.cols = run.rows;
    format.channels = run.cols;
    format.color = Color::channels;
  }
  return format;
}

Index image_bytes(const container::StreamFormat& format) {
  return format.rows * format.cols * format.channels * size_of(format.type);
}

// Packed samples are the same bytes whether they are seen as a run or as its folded image.
MutableImageView image_in(Bytes& samples, const container::StreamFormat& format, Index number) {
  return MutableImageView::packed(&samples[number * image_bytes(format)], format.type, format.rows, format.cols,
                                  format.channels);
}

container::EncodedStream encode(const container::EncodeJob& job, const TaskContext& context) {
  container::EncodeJob inner = job;
  inner.format = folded(job.format);
  Bytes samples(image_bytes(inner.format));
  for (Index i = 0; i < job.format.images; ++i) copy_samples(job.images[i], image_in(samples, job.format, i));
  inner.images = {image_in(samples, inner.format, 0).read_only()};
  return exact_coder().encode(inner, context);
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  container::DecodeJob inner = job;
  inner.format = folded(job.format);
  inner.region = {0, 0, inner.format.rows, inner.format.cols};
  job.reserve_memory(image_bytes(inner.format));
  Bytes samples(image_bytes(inner.format));
  inner.images = {image_in(samples, inner.format, 0)};
  exact_coder().decode(inner, context);
  for (Index i = 0; i < job.format.images; ++i) {
    if (job.images[i].data != nullptr) copy_samples(image_in(samples, job.format, i).read_only(), job.images[i]);
  }
}

}  // namespace

container::Coder folded_coder(container::Coder exact) {
  exact.id = kFoldedMethod;
  exact.run_length = kLongestRun;
  exact.decodes_regions = false;
  exact.first_tile = nullptr;
  exact.encode = encode;
  exact.decode = decode;
  return exact;
}

bool is_worth_folding(const Axes& axes) {
  const bool thin = axes.rows == 1 || axes.cols <= kMaxColsAsChannels;
  return axes.images > 1 && axes.rows * axes.cols <= (thin ? kLargestThinImage : kLargestTinyImage);
}

Index folded_run_length(const Axes& axes) {
  return std::min(kLongestRun, kPixelsInRun / std::max<Index>(1, axes.rows * axes.cols));
}

}  // namespace ondelet::api
