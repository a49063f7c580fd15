#include "api/decode/palette.hpp"

#include <cstring>

#include "api/decode/run_decoder.hpp"
#include "base/samples.hpp"

namespace ondelet::api {
namespace {

constexpr Index kTaskPixels = Index{1} << 16;

/// An index beyond the palette's end shows as zeros.
template <class Sample>
void look_up(const container::Palette& palette, const ImageView& indices, const MutableImageView& colors, Index y) {
  const Index count = palette.count();
  const bool wide = size_of(indices.type) == 2;
  for (Index x = 0; x < colors.cols; ++x) {
    const Index index = wide ? load_sample<std::uint16_t>(indices.at(y, x, 0)) : *indices.at(y, x, 0);
    for (Index channel = 0; channel < colors.channels; ++channel) {
      const Index place = (index * colors.channels + channel) * Index{sizeof(Sample)};
      store_sample(colors.at(y, x, channel), index < count ? load_sample<Sample>(&palette.entries[place]) : Sample{});
    }
  }
}

}  // namespace

void decode_colors(const container::Decoder& decoder, const container::StreamFormat& format,
                   const container::Palette& palette, const container::DecodeJob& job, const TaskContext& context) {
  container::DecodeJob indices = job;
  indices.format = format;
  const Plane<std::uint8_t> buffers = decode_aside(indices);
  decoder.decode(indices, context.part(0, 0.9));
  for (std::size_t i = 0; i < job.images.size(); ++i) {
    const MutableImageView& colors = job.images[i];
    if (colors.data == nullptr) continue;
    context.silent().parallel_ranges(colors.rows, ceil_div(kTaskPixels, colors.cols), [&](Index first, Index end) {
      const auto row = size_of(palette.type) == 2 ? look_up<std::uint16_t> : look_up<std::uint8_t>;
      for (Index y = first; y < end; ++y) row(palette, indices.images[i].read_only(), colors, y);
    });
  }
}

}  // namespace ondelet::api
