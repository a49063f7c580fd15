#include "codec/output.hpp"

#include <algorithm>
#include <vector>

#include "codec/synthesis.hpp"

namespace ondelet::codec {
namespace {

Level shrunk(const Level& top, const TaskContext& context) {
  const Level split = analyze_lows(top, context);
  Level smaller = Level::top(split.window(), top.planes());
  for (int plane = 0; plane < top.planes(); ++plane) {
    const PlaneView<float>& low = split.band(plane, transform::kLL);
    for (Index y = 0; y < low.rows; ++y) std::copy_n(low.row(y), low.cols, smaller.band(plane, transform::kLL).row(y));
  }
  return smaller;
}

}  // namespace

void write_region(const container::DecodeJob& job, const Quantization& quantization, ChannelSet channels,
                  const Level& level, const Rect& part, const TaskContext& context) {
  const double gain = 1 / low_gain(quantization.layout, job.reduce);
  context.parallel_ranges(part.rows, 2 * kTaskRows, [&](Index first, Index end) {
    PlaneWriter writer(job.format, job.images[0].channel_range(channels.first, channels.planes), quantization, gain);
    std::vector<AreaSynthesizer> planes;
    planes.reserve(channels.planes);
    for (int plane = 0; plane < channels.planes; ++plane) {
      planes.emplace_back(level, plane, Rect{part.top + first, part.left, end - first, part.cols});
    }
    PerPlane<const float*> rows{};
    for (Index y = first; y < end; ++y) {
      for (int plane = 0; plane < channels.planes; ++plane) rows[plane] = planes[plane].next_row();
      writer.write(part.top - job.region.top + y, rows.data());
    }
  });
}

void write_top(const container::DecodeJob& job, const Quantization& quantization, ChannelSet channels, Level top,
               const TaskContext& context) {
  for (int level = quantization.layout.levels(); level < job.reduce; ++level) top = shrunk(top, context);
  write_region(job, quantization, channels, top, job.region, context);
}

}  // namespace ondelet::codec
