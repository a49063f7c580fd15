#include "codec/volume/enc/mark_encoder.hpp"

#include <functional>

#include "base/distortion.hpp"
#include "codec/volume/format.hpp"
#include "codec/volume/marks.hpp"

namespace ondelet::codec::volume {
namespace {

/// Sets the marks of one channel of `line`, which is a row of a tile of an image.
using FindMarks = std::function<void(Index image, Index channel, const Rect& line, MarkRow& row)>;

container::Pieces encode_marks(Overlay overlay, const container::StreamFormat& format, const FindMarks& find,
                               const TaskContext& context) {
  const Tiling tiling = mark_tiling(format);
  container::Pieces pieces(tiling.count());
  context.parallel_for(tiling.count(), [&](Index tile) {
    const Rect area = tiling.area(tile);
    entropy::RangeEncoder encoder;
    const entropy::SymbolIo io(encoder);
    io.flag(true);
    const std::unique_ptr<MarkCoder> coder = MarkCoder::make(overlay, io, tiling.format_of(tile));
    MarkRow row(area.cols);
    bool any = false;
    for (Index plane = 0; plane < format.images * format.channels; ++plane) {
      context.checkpoint();
      for (Index y = 0; y < area.rows; ++y) {
        find(plane / format.channels, plane % format.channels, {area.top + y, area.left, 1, area.cols}, row);
        any = coder->code_row(y, row) || any;
      }
    }
    if (any) pieces[tile] = encoder.finish();
  });
  return pieces;
}

std::uint64_t bits_at(const ImageView& line, Index x, Index channel) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, line.at(0, x, channel), size_of(line.type));
  return bits;
}

/// A distance between 64-bit integers may have been rounded down to the bound.
bool is_within(double distance, double bound) { return distance < bound || (distance == bound && bound < 0x1p53); }

std::int32_t correction(const container::StreamFormat& format, const Scaling& scaling, std::uint64_t original,
                        std::uint64_t decoded) {
  const double step = correction_step(format);
  const double count = std::floor(difference(format.type, decoded, original) / step + 0.5);
  if (!(std::abs(count) <= kLargestCorrection) || count == 0) return kVerbatim;
  const double left = std::abs(difference(format.type, scaling.moved(decoded, count * step), original));
  return is_within(left, format.max_error) ? static_cast<std::int32_t>(count) : kVerbatim;
}

}  // namespace

container::Pieces encode_mask(const container::EncodeJob& job, const Scaling& scaling, const TaskContext& context) {
  const auto find = [&](Index image, Index channel, const Rect& line, MarkRow& row) {
    const ImageView samples = job.images[image].crop(line);
    std::vector<float> values(line.cols);
    scaling.to_plane(samples, 0, channel, values.data());
    std::transform(values.begin(), values.end(), row.marks.begin(),
                   [](float value) { return std::isnan(value) ? kVerbatim : 0; });
    visit_sample_type(samples.type, [&](auto zero) {
      const std::uint8_t* sample = samples.at(0, 0, channel);
      const Index stride = samples.col_stride;
      for (std::uint64_t& bits : row.bits) {
        bits = 0;
        std::memcpy(&bits, sample, sizeof zero);
        sample += stride;
      }
    });
  };
  return encode_marks(Overlay::mask, job.format, find, context);
}

container::Pieces encode_corrections(const container::EncodeJob& job, const Scaling& scaling,
                                     const std::vector<ImageView>& decoded, const TaskContext& context) {
  const auto find = [&](Index image, Index channel, const Rect& line, MarkRow& row) {
    const ImageView wanted = job.images[image].crop(line);
    const ImageView got = decoded[image].crop(line);
    visit_sample_type(wanted.type, [&](auto zero) {
      using T = decltype(zero);
      const IsData<T> counts(job.format.nodata);
      for (Index x = 0; x < line.cols; ++x) {
        const auto value = comparable(load_sample<T>(wanted.at(0, x, channel)));
        const double error = distance(value, comparable(load_sample<T>(got.at(0, x, channel))));
        row.marks[x] = counts(value) && !is_within(error, job.format.max_error) ? 1 : 0;
      }
    });
    for (Index x = 0; x < line.cols; ++x) {
      if (row.marks[x] == 0) continue;
      row.bits[x] = bits_at(wanted, x, channel);
      row.marks[x] = correction(job.format, scaling, row.bits[x], bits_at(got, x, channel));
    }
  };
  return encode_marks(Overlay::corrections, job.format, find, context);
}

}  // namespace ondelet::codec::volume
