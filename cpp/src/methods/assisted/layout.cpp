#include "methods/assisted/layout.hpp"

#include <algorithm>

#include "container/bytes.hpp"
#include "methods/samples.hpp"

namespace ondelet::methods::assisted {

Head Head::read(ByteView piece) {
  container::ByteReader reader(piece);
  std::uint64_t fields = reader.fixed(2);
  const auto next = [&](int max) {
    const auto field = static_cast<int>(fields & 3);
    fields >>= 2;
    check_bitstream(field <= max, "a setting is unknown");
    return field;
  };
  Head head;
  head.octaves = next(2) + 1;
  head.hints.model = static_cast<SamplingModel>(next(3));
  head.hints.method = static_cast<HintMethod>(next(1));
  head.hints.initial = static_cast<InitialEstimate>(next(2));
  head.hints.taps = 7 - 2 * next(2);
  head.base_version = static_cast<int>(fields);
  return head;
}

Bytes Head::write() const {
  container::ByteWriter writer;
  writer.fixed((octaves - 1) | static_cast<int>(hints.model) << 2 | static_cast<int>(hints.method) << 4 |
                   static_cast<int>(hints.initial) << 6 | (7 - hints.taps) / 2 << 8 | base_version << 10,
               2);
  return writer.finish();
}

PackedImage::PackedImage(const container::StreamFormat& format, int octaves) : format_(format) {
  format_.rows = halved(format.rows, octaves);
  format_.cols = halved(format.cols, octaves);
  samples_.resize(format_.rows * format_.cols * format_.channels * size_of(format_.type));
}

MutableImageView PackedImage::image() {
  return MutableImageView::packed(samples_.data(), format_.type, format_.rows, format_.cols, format_.channels);
}

MutableStack PackedImage::mutable_stack() {
  return {"image", {samples_.data(), format_.type, {format_.rows, format_.cols, format_.channels}, {}}, 2};
}

Stack PackedImage::stack() const {
  return {"image", {samples_.data(), format_.type, {format_.rows, format_.cols, format_.channels}, {}}, 2};
}

void PackedImage::copy_clamped(const MutableImageView& out) {
  for (Index channel = 0; channel < format_.channels; ++channel) {
    write_channel(format_, read_channel(format_, image().read_only(), channel), out, channel);
  }
}

PackedImage decode_small(const container::Decoder& base, const Head& head, const container::StreamFormat& format,
                         const container::PieceSource& pieces, const std::function<void(Index)>& reserve_memory,
                         const TaskContext& context) {
  check_bitstream(head.base_version <= base.version, "the small image has an unknown version");
  PackedImage small(format, head.octaves);
  container::DecodeJob job;
  job.format = small.format();
  job.version = head.base_version;
  job.pieces = &pieces;
  job.region = {0, 0, job.format.rows, job.format.cols};
  job.images = {small.image()};
  job.reserve_memory = reserve_memory;
  base.decode(job, context);
  return small;
}

Bytes write_filters(const std::vector<Bytes>& octaves) {
  if (std::all_of(octaves.begin(), octaves.end(), [](const Bytes& part) { return part.empty(); })) return {};
  container::ByteWriter writer;
  for (const Bytes& part : octaves) {
    if (&part != &octaves.back()) writer.varint(part.size());
    writer.append(part);
  }
  return writer.finish();
}

std::vector<Bytes> read_filters(ByteView piece, int octaves) {
  std::vector<Bytes> parts(octaves);
  container::ByteReader reader(piece);
  for (int i = 0; i < octaves && piece.size > 0; ++i) {
    const Index left = reader.rest().size;
    const ByteView part = reader.take(i + 1 == octaves ? left : reader.bounded(0, left, "the filters are cut"));
    parts[i].assign(part.data, part.data + part.size);
  }
  return parts;
}

}  // namespace ondelet::methods::assisted
