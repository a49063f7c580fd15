#include "codec/exact/piece.hpp"

#include <algorithm>
#include <functional>
#include <memory>

#include "base/samples.hpp"
#include "codec/exact/channel.hpp"
#include "codec/exact/learning.hpp"
#include "codec/exact/patterns.hpp"
#include "codec/exact/texture.hpp"

namespace ondelet::codec::exact {
namespace {

using container::StreamFormat;

/// A piece's first byte.
enum class Method { stored, patterns, learning_fast, learning_default, learning_best };

Method learning_at(Effort effort) {
  return static_cast<Method>(static_cast<int>(Method::learning_fast) + static_cast<int>(effort));
}

std::unique_ptr<PlanesModel> model_of(Method method, const PlanesFormat& format, LaneCoders& lanes) {
  if (format.maxima.empty()) return nullptr;
  if (method == Method::patterns) return pattern_model(format);
  const auto effort = static_cast<Effort>(static_cast<int>(method) - static_cast<int>(Method::learning_fast));
  return learning_model(format, effort, lanes);
}

Bytes assembled(Method method, LaneCoders lanes, entropy::RangeEncoder encoder) {
  container::ByteWriter writer;
  writer.fixed(static_cast<int>(method), 1);
  if (method >= Method::learning_fast) lanes.finish(writer);
  writer.append(encoder.finish());
  return writer.finish();
}

/// Only 64-bit samples, and floats on the grid of a bound, can have more than 2^32 keys in their range.
Index most_planes(const StreamFormat& format) {
  const bool wide = size_of(format.type) == 8 || (is_float(format.type) && format.max_error > 0);
  return format.channels * (wide ? 2 : 1);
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

Bytes encode_stored(const StreamFormat& format, const std::vector<ImageView>& images) {
  entropy::RangeEncoder encoder;
  // Rounding does not depend on how a grid is numbered, so that choice is not kept.
  entropy::RangeEncoder unused;
  const auto grid = is_float(format.type) ? code_float_grid(SymbolIo(unused), format, {}, 0) : integer_grid(format);
  Row samples(format.cols);
  Row keys(format.cols);
  for (const ImageView& image : images) {
    SampleCheck check;
    for (Index channel = 0; channel < format.channels; ++channel) {
      for (Index y = 0; y < format.rows; ++y) {
        read_row(image, y, channel, samples);
        grid->to_keys(samples, keys);
        check.add(samples);
        for (const std::uint64_t sample : samples) encoder.encode_bits(sample, full_depth(format.type));
      }
    }
    encoder.encode_bits(check.value(), SampleCheck::kBits);
  }
  return assembled(Method::stored, {}, std::move(encoder));
}

/// Chooses the method once the first image's planes are known.
using ChooseMethod = std::function<Method(const PlanesFormat&, const Planes&)>;

Bytes encode_modelled(const StreamFormat& format, const std::vector<ImageView>& images, const ChooseMethod& choose,
                      const TaskContext& context) {
  entropy::RangeEncoder encoder;
  LaneCoders lanes;
  const SymbolIo io(encoder);
  PlanesFormat planes_format;
  std::vector<Channel> channels = code_channels(io, format, images, planes_format);
  Method method = Method::patterns;
  std::unique_ptr<PlanesModel> model;
  Planes before;
  for (const ImageView& image : images) {
    Planes planes = planes_format.blank();
    SampleCheck check;
    std::vector<Verbatim> verbatim;
    verbatim.reserve(channels.size());
    for (const Channel& channel : channels) verbatim.push_back(channel.split(image, planes, check));
    if (!model && !planes.empty()) {
      method = choose(planes_format, planes);
      model = model_of(method, planes_format, lanes);
    }
    code_planes(io, channels, model.get(), planes, before, verbatim, context);
    for (Index i = 0; i < format.channels; ++i) channels[i].encode_verbatim(io, planes, verbatim[i]);
    io.bits(check.value(), SampleCheck::kBits);
    before = std::move(planes);
  }
  return assembled(method, std::move(lanes), std::move(encoder));
}

Bytes encode_with(Method method, const StreamFormat& format, const std::vector<ImageView>& images,
                  const TaskContext& context) {
  return encode_modelled(format, images, [method](auto&&...) { return method; }, context);
}

/// Tries both models on a strip of an image. Patterns gain more from the rest than learning does, and get a margin.
bool patterns_promise(StreamFormat format, const ImageView& image, Effort effort, const TaskContext& context) {
  constexpr Index kRows = 32;
  if (effort == Effort::best || format.rows < 4 * kRows) return true;
  const std::vector<ImageView> strip = {image.crop({format.rows / 2, 0, kRows, format.cols})};
  format.rows = kRows;
  format.images = 1;
  return 8 * encode_with(Method::patterns, format, strip, context).size() <
         9 * encode_with(learning_at(effort), format, strip, context).size();
}

}  // namespace

Bytes encode_piece(const StreamFormat& format, const std::vector<ImageView>& images, Effort effort,
                   const TaskContext& context) {
  const Index pixels = format.images * format.rows * format.cols;
  // In a small piece, the ends of the learning model's sixteen lanes may cost more than it gains. And only a trial
  // shows whether a photograph's colours lie on a lattice, as a conversion between colour spaces leaves them.
  constexpr Index kFewPixels = 1024;
  const bool tries_both = pixels < kFewPixels || (effort == Effort::best && format.channels > 1);
  const ChooseMethod by_looks = [&](const PlanesFormat& planes_format, const Planes& planes) {
    const Texture texture = tries_both ? Texture::drawn : texture_of(planes_format, planes);
    const bool patterns = texture == Texture::drawn ||
                          (texture == Texture::doubtful && patterns_promise(format, images[0], effort, context));
    return patterns ? Method::patterns : learning_at(effort);
  };
  Bytes bytes = encode_modelled(format, images, by_looks, context);
  const auto size = [&bytes] { return static_cast<Index>(bytes.size()); };

  // Under about a twelfth of a bit a pixel, the learning model has nothing to offer.
  if (static_cast<Method>(bytes[0]) == Method::patterns && size() > 32 + pixels / 100) {
    Bytes other = encode_with(learning_at(effort), format, images, context);
    if (other.size() < bytes.size()) bytes = std::move(other);
  }
  const Index stored = pixels * format.channels * full_depth(format.type) + format.images * SampleCheck::kBits;
  if (size() > 1 + ceil_div(stored, 8)) return encode_stored(format, images);
  return bytes;
}

void decode_piece(const StreamFormat& format, ByteView bytes, const Rect& wanted,
                  const std::vector<MutableImageView>& images, const TaskContext& context) {
  container::ByteReader reader(bytes);
  const auto method = static_cast<Method>(reader.fixed(1));
  check_bitstream(method <= Method::learning_best, "a tile's method is unknown");
  LaneCoders lanes;
  if (method >= Method::learning_fast) lanes.open(reader);
  entropy::RangeDecoder decoder(reader.rest());
  const SymbolIo io(decoder);
  PlanesFormat planes_format;
  std::vector<Channel> channels;
  if (method != Method::stored) channels = code_channels(io, format, {}, planes_format);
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
        if (method == Method::stored) {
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
  const Index lists = format.channels * 8 * Alphabet::kLongestList;
  return symbols + lists + 8 * format.cols + model + masks * patterns;
}

}  // namespace ondelet::codec::exact
