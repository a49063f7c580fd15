#include "api/decode/run_decoder.hpp"

#include <algorithm>

#include "api/decode/palette.hpp"
#include "api/decode/shrink.hpp"
#include "base/check.hpp"
#include "base/integers.hpp"

namespace ondelet::api {
namespace {

// Tiles on the border of two strips are decoded twice, so strips are tall.
constexpr Index kMinStripRows = 1024;
constexpr Index kMaxStripBytes = Index{256} << 20;
constexpr Index kStripsInMemory = 16;

Index wanted_images(const container::DecodeJob& job) {
  return std::count_if(job.images.begin(), job.images.end(), [](const auto& image) { return image.data != nullptr; });
}

// The rows of the result to make at a time, so that a preview of a huge image does not need the memory of the image.
Index strip_rows(const container::Decoder& coder, const container::DecodeJob& job, Index memory) {
  if (job.reduce == 0 || coder.decodes_reduced || !coder.decodes_regions) return job.region.rows;
  const container::StreamFormat& format = job.format;
  const Index cols = footprint(job.region, job.reduce, format.rows, format.cols).cols;
  const Index row_bytes = wanted_images(job) * cols * format.channels * size_of(format.type);
  return halved(std::max(kMinStripRows, std::min(kMaxStripBytes, memory / kStripsInMemory) / row_bytes), job.reduce);
}

void decode_and_shrink(const StreamDecoder& stream, const container::DecodeJob& job, const TaskContext& context) {
  const container::Decoder& coder = stream.decoder;
  const auto decode = [&](const container::DecodeJob& part, const TaskContext& inner) {
    if (stream.looks_up) {
      decode_colors(coder, stream.format, *stream.palette, part, inner);
    } else {
      coder.decode(part, inner);
    }
  };
  const container::StreamFormat& format = job.format;
  container::DecodeJob simpler = job;
  simpler.reduce = coder.decodes_reduced ? job.reduce : 0;
  const int rest = job.reduce - simpler.reduce;
  const Rect whole{0, 0, halved(format.rows, simpler.reduce), halved(format.cols, simpler.reduce)};
  simpler.region = coder.decodes_regions ? footprint(job.region, rest, whole.rows, whole.cols) : whole;
  const Rect& area = simpler.region;
  if (rest == 0 && area.rows == job.region.rows && area.cols == job.region.cols) {
    decode(job, context);
    return;
  }

  const Plane<std::uint8_t> buffers = decode_aside(simpler);
  decode(simpler, context.part(0, 0.9));
  const Shrinking rule{format.nodata, container::has_alpha(format.color),
                       stream.palette != nullptr && !stream.looks_up};
  for (std::size_t i = 0; i < job.images.size(); ++i) {
    if (job.images[i].data == nullptr) continue;
    shrink(simpler.images[i].read_only(), area, rest, job.region, rule, job.images[i], context.silent());
  }
}

}  // namespace

Plane<std::uint8_t> decode_aside(container::DecodeJob& job) {
  const container::StreamFormat& format = job.format;
  const Index bytes = checked_product(job.region.rows * job.region.cols * format.channels, size_of(format.type));
  const Index total = checked_product(wanted_images(job), bytes);
  job.reserve_memory(total);
  // A plane, unlike a vector, touches no memory before the coder has looked at the file.
  Plane<std::uint8_t> buffers(1, total);
  Index used = 0;
  for (MutableImageView& image : job.images) {
    std::uint8_t* data = image.data == nullptr ? nullptr : buffers.row(0) + bytes * used++;
    image = MutableImageView::packed(data, format.type, job.region.rows, job.region.cols, format.channels);
  }
  return buffers;
}

void run_decoder(const StreamDecoder& stream, const container::DecodeJob& job, const MemoryBudget& memory,
                 const TaskContext& context) {
  const Rect& region = job.region;
  const Index rows = strip_rows(stream.decoder, job, memory.left());
  for (Index top = 0; top < region.rows; top += rows) {
    const Rect area{top, 0, std::min(rows, region.rows - top), region.cols};
    MemoryBudget budget = memory.share(1);
    container::DecodeJob strip = job;
    strip.region = area.shifted(region.top, region.left);
    strip.reserve_memory = [&](Index bytes) { budget.reserve(bytes); };
    for (MutableImageView& image : strip.images) {
      image.rows = area.rows;
      if (image.data != nullptr) image = image.crop(area);
    }
    const auto share = [&](Index row) { return static_cast<double>(row) / static_cast<double>(region.rows); };
    decode_and_shrink(stream, strip, context.part(share(top), share(area.bottom())));
  }
}

}  // namespace ondelet::api
