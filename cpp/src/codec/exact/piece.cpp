#include "codec/exact/piece.hpp"

#include <algorithm>
#include <memory>

#include "codec/exact/channel.hpp"
#include "codec/exact/patterns.hpp"

namespace ondelet::codec::exact {
namespace {

/// The numbers are stored in files.
enum class Method { stored, patterns };
constexpr int kMethodBits = 3;

int stored_bits(SampleType type) { return type == SampleType::boolean ? 1 : 8 * static_cast<int>(size_of(type)); }

std::vector<Channel> code_channels(Duplex io, const container::StreamFormat& format,
                                   const std::vector<ImageView>& images, PlanesFormat& planes) {
  planes = {format.rows, format.cols, format.images, {}};
  std::vector<Channel> channels;
  channels.reserve(format.channels);
  for (Index channel = 0; channel < format.channels; ++channel)
    channels.emplace_back(io, format, images, channel, planes);
  return channels;
}

Bytes encode_stored(const container::StreamFormat& format, const std::vector<ImageView>& images) {
  entropy::RangeEncoder encoder;
  encoder.encode_bits(static_cast<int>(Method::stored), kMethodBits);
  // Rounding does not depend on how a grid is numbered, so that choice is not kept.
  entropy::RangeEncoder unused;
  const auto grid = is_float(format.type) ? code_float_grid(Duplex(unused), format, {}, 0) : integer_grid(format);
  Row samples(format.cols);
  Row keys(format.cols);
  for (const ImageView& image : images) {
    SampleCheck check;
    for (Index channel = 0; channel < format.channels; ++channel) {
      for (Index y = 0; y < format.rows; ++y) {
        read_row(image, y, channel, samples);
        grid->to_keys(samples, keys);
        check.add(samples);
        for (const std::uint64_t sample : samples) encoder.encode_bits(sample, stored_bits(format.type));
      }
    }
    encoder.encode_bits(check.value(), SampleCheck::kBits);
  }
  return encoder.finish();
}

Bytes encode_modelled(const container::StreamFormat& format, const std::vector<ImageView>& images, Method method,
                      const Context& context) {
  entropy::RangeEncoder encoder;
  const Duplex io(encoder);
  io.bits(static_cast<int>(method), kMethodBits);
  PlanesFormat planes_format;
  std::vector<Channel> channels = code_channels(io, format, images, planes_format);
  const std::unique_ptr<PlanesModel> model = pattern_model(planes_format);
  Planes before;
  for (const ImageView& image : images) {
    Planes planes = planes_format.blank();
    SampleCheck check;
    std::vector<Verbatim> verbatim;
    verbatim.reserve(channels.size());
    for (const Channel& channel : channels) verbatim.push_back(channel.split(image, planes, check));
    if (!planes.empty()) model->code(io, planes, before, context);
    for (Index i = 0; i < format.channels; ++i) {
      channels[i].code_mask(io, verbatim[i], context);
      channels[i].encode_verbatim(io, planes, verbatim[i]);
    }
    io.bits(check.value(), SampleCheck::kBits);
    before = std::move(planes);
  }
  return encoder.finish();
}

}  // namespace

Bytes encode_piece(const container::StreamFormat& format, const std::vector<ImageView>& images,
                   container::Effort /*effort*/, const Context& context) {
  Bytes bytes = encode_modelled(format, images, Method::patterns, context);
  const Index image_bits = format.rows * format.cols * format.channels * stored_bits(format.type) + SampleCheck::kBits;
  if (8 * static_cast<Index>(bytes.size()) > format.images * image_bits) return encode_stored(format, images);
  return bytes;
}

bool decode_piece(const container::StreamFormat& format, ByteView bytes, const Rect& wanted,
                  const std::vector<MutableImageView>& images, const Context& context) {
  entropy::RangeDecoder decoder(bytes);
  const Duplex io(decoder);
  const auto method = static_cast<Method>(io.bits(0, kMethodBits));
  if (method > Method::patterns) return false;
  PlanesFormat planes_format;
  std::vector<Channel> channels;
  if (method != Method::stored) channels = code_channels(io, format, {}, planes_format);
  const std::unique_ptr<PlanesModel> model = planes_format.maxima.empty() ? nullptr : pattern_model(planes_format);

  Planes before;
  Row samples(format.cols);
  const auto end = std::find_if(images.rbegin(), images.rend(), [](const auto& image) { return image.data; }).base();
  for (auto image = images.begin(); image != end; ++image) {
    Planes planes = planes_format.blank();
    if (model) model->code(io, planes, before, context);
    SampleCheck check;
    for (Index channel = 0; channel < format.channels; ++channel) {
      Verbatim verbatim;
      if (method != Method::stored) channels[channel].code_mask(io, verbatim, context);
      for (Index y = 0; y < format.rows; ++y) {
        if (method == Method::stored) {
          for (std::uint64_t& sample : samples) sample = decoder.decode_bits(stored_bits(format.type));
        } else {
          channels[channel].join(io, planes, verbatim, y, samples);
        }
        check.add(samples);
        if (image->data != nullptr && y >= wanted.top && y < wanted.bottom()) {
          write_row(*image, y - wanted.top, channel, &samples[wanted.left]);
        }
      }
    }
    if (io.bits(0, SampleCheck::kBits) != check.value()) return false;
    before = std::move(planes);
  }
  return true;
}

Index working_memory(const container::StreamFormat& format) {
  const Index planes = format.channels * (size_of(format.type) == 8 ? 2 : 1);
  const Index area = format.rows * format.cols;
  const Index masks = is_float(format.type) ? format.channels : 0;
  return 4 * area * (std::min<Index>(format.images, 2) * planes + 2 * masks) + 8 * format.cols +
         (masks + 1) * pattern_model_memory(area, format.images) + format.channels * 8 * Alphabet::kLongestList;
}

}  // namespace ondelet::codec::exact
