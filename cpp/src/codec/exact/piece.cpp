#include "codec/exact/piece.hpp"

#include <algorithm>

#include "base/samples.hpp"
#include "codec/exact/learning.hpp"
#include "codec/exact/patterns.hpp"

namespace ondelet::codec::exact {

using container::StreamFormat;

namespace {

/// Only 64-bit samples, and floats on the grid of a bound, can have more than 2^32 keys in their range.
Index most_planes(const StreamFormat& format) {
  const bool wide = size_of(format.type) == 8 || (is_float(format.type) && format.max_error > 0);
  return format.channels * (wide ? 2 : 1);
}

}  // namespace

std::unique_ptr<PlanesModel> model_of(PieceMethod method, const PlanesFormat& format, LaneCoders& lanes) {
  if (format.maxima.empty()) return nullptr;
  if (method == PieceMethod::patterns) return pattern_model(format);
  return learning_model(format, config_of(method), lanes);
}

std::vector<Channel> code_channels(SymbolIo io, const StreamFormat& format, const std::vector<ImageView>& images,
                                   PlanesFormat& planes) {
  planes = {format.rows, format.cols, format.images, {}};
  std::vector<Channel> channels;
  channels.reserve(format.channels);
  for (Index i = 0; i < format.channels; ++i) channels.emplace_back(io, format, images, i, planes);
  return channels;
}

void code_planes(SymbolIo io, std::vector<Channel>& channels, PlanesModel* model, Planes& planes, const Planes& before,
                 std::vector<Verbatim>& verbatim, const TaskContext& context) {
  Holes holes;
  for (std::size_t i = 0; i < channels.size(); ++i) channels[i].code_mask(io, verbatim[i], holes, context);
  if (model != nullptr) model->code(io, planes, before, holes, context);
}

void decode_piece(const StreamFormat& format, ByteView bytes, const Rect& wanted,
                  const std::vector<MutableImageView>& images, const TaskContext& context) {
  container::ByteReader reader(bytes);
  const auto method = static_cast<PieceMethod>(reader.fixed(1));
  check_bitstream(method <= PieceMethod::learning_best, "a tile's method is unknown");
  LaneCoders lanes;
  if (method >= PieceMethod::learning_fast) lanes.open(reader);
  entropy::RangeDecoder decoder(reader.rest());
  const SymbolIo io(decoder);
  PlanesFormat planes_format;
  std::vector<Channel> channels;
  if (method != PieceMethod::stored) channels = code_channels(io, format, {}, planes_format);
  check_bitstream(static_cast<Index>(planes_format.maxima.size()) <= most_planes(format), "a tile has too many planes");
  const std::unique_ptr<PlanesModel> model = model_of(method, planes_format, lanes);

  Planes before;
  Row samples(format.cols);
  const auto end = std::find_if(images.rbegin(), images.rend(), [](const auto& image) { return image.data; }).base();
  for (auto image = images.begin(); image != end; ++image) {
    Planes planes = planes_format.blank();
    std::vector<Verbatim> verbatim(channels.size());
    code_planes(io, channels, model.get(), planes, before, verbatim, context);
    SampleCheck check;
    for (Index channel = 0; channel < format.channels; ++channel) {
      for (Index y = 0; y < format.rows; ++y) {
        if (method == PieceMethod::stored) {
          for (std::uint64_t& sample : samples) sample = decoder.decode_bits(full_depth(format.type));
        } else {
          channels[channel].join(io, planes, verbatim[channel], y, samples);
        }
        check.add(samples);
        if (image->data != nullptr && y >= wanted.top && y < wanted.bottom()) {
          write_row(*image, y - wanted.top, channel, &samples[wanted.left]);
        }
      }
    }
    check_bitstream(io.bits(0, SampleCheck::kBits) == check.value(), "a tile's samples fail their check");
    before = std::move(planes);
  }
}

Index working_memory(const StreamFormat& format) {
  const Index planes = most_planes(format);
  const Index area = format.rows * format.cols;
  const Index masks = is_float(format.type) ? format.channels : 0;
  const Index patterns = pattern_model_memory(format.rows, format.cols, format.images);
  const Index model = std::max(patterns, learning_model_memory(format.rows, format.cols, planes, format.images));
  const Index symbols = 4 * area * (std::min<Index>(format.images, 2) * planes + 2 * masks);
  const Index lists = format.channels * 8 * HistogramPacking::kLongestList;
  return symbols + lists + 8 * format.cols + model + masks * patterns;
}

}  // namespace ondelet::codec::exact
