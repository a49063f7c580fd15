#include "codec/exact/enc/piece_encoder.hpp"

#include <functional>
#include <memory>

#include "base/samples.hpp"
#include "base/scratch.hpp"
#include "codec/exact/enc/content.hpp"
#include "codec/exact/piece.hpp"

namespace ondelet::codec::exact {
namespace {

using container::StreamFormat;

Bytes assembled(PieceMethod method, LaneCoders lanes, entropy::RangeEncoder encoder) {
  container::ByteWriter writer;
  writer.fixed(static_cast<int>(method), 1);
  if (method >= PieceMethod::learning_fast) lanes.finish(writer);
  writer.append(encoder.finish());
  return writer.finish();
}

Bytes encode_stored(const StreamFormat& format, const std::vector<ImageView>& images) {
  entropy::RangeEncoder encoder;
  // Rounding does not depend on how a grid is numbered, so that choice is not kept.
  entropy::RangeEncoder unused;
  const auto quantizer =
      is_float(format.type) ? code_float_quantizer(SymbolIo(unused), format, {}, 0) : integer_quantizer(format);
  Row samples(format.cols);
  Row keys(format.cols);
  for (const ImageView& image : images) {
    SampleCheck check;
    for (Index channel = 0; channel < format.channels; ++channel) {
      for (Index y = 0; y < format.rows; ++y) {
        read_row(image, y, channel, samples);
        quantizer->to_keys(samples, keys);
        check.add(samples);
        for (const std::uint64_t sample : samples) encoder.encode_bits(sample, full_depth(format.type));
      }
    }
    encoder.encode_bits(check.value(), SampleCheck::kBits);
  }
  return assembled(PieceMethod::stored, {}, std::move(encoder));
}

/// Chooses the method once the first image's planes are known.
using ChooseMethod = std::function<PieceMethod(const PlanesFormat&, const Planes&)>;

Bytes encode_modelled(const StreamFormat& format, const std::vector<ImageView>& images, const ChooseMethod& choose,
                      const TaskContext& context) {
  entropy::RangeEncoder encoder;
  LaneCoders lanes;
  const SymbolIo io(encoder);
  PlanesFormat planes_format;
  std::vector<Channel> channels = code_channels(io, format, images, planes_format);
  PieceMethod method = PieceMethod::patterns;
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

Bytes encode_with(PieceMethod method, const StreamFormat& format, const std::vector<ImageView>& images,
                  const TaskContext& context) {
  return encode_modelled(format, images, [method](auto&&...) { return method; }, context);
}

/// Tries both models on a strip of an image. Patterns gain more from the rest than learning does, and get a margin.
bool patterns_promise(StreamFormat format, const ImageView& image, const Preset& preset, const TaskContext& context) {
  constexpr Index kRows = 32;
  if (preset.exhaustive || format.rows < 4 * kRows) return true;
  const std::vector<ImageView> strip = {image.crop({format.rows / 2, 0, kRows, format.cols})};
  format.rows = kRows;
  format.images = 1;
  return 8 * encode_with(PieceMethod::patterns, format, strip, context).size() <
         9 * encode_with(preset.learning, format, strip, context).size();
}

}  // namespace

Preset preset_for(Effort effort) {
  switch (effort) {
    case Effort::fastest:
    case Effort::fast:
      return {PieceMethod::learning_fast, false};
    case Effort::normal:
      break;
    case Effort::best:
      return {PieceMethod::learning_best, true};
  }
  return {PieceMethod::learning_default, false};
}

Bytes encode_piece(const StreamFormat& format, const std::vector<ImageView>& originals, const Preset& preset,
                   const TaskContext& context) {
  // The samples are read several times, and another thread may be writing the caller's.
  const Index image_bytes = format.rows * format.cols * format.channels * size_of(format.type);
  Scratch scratch;
  std::vector<ImageView> images;
  for (const ImageView& original : originals) {
    const auto copy = MutableImageView::packed(scratch.take<std::uint8_t>(image_bytes), format.type, format.rows,
                                               format.cols, format.channels);
    copy_samples(original, copy);
    images.push_back(copy.read_only());
  }

  const Index pixels = format.images * format.rows * format.cols;
  // In a small piece, the ends of the learning model's sixteen lanes may cost more than it gains. And only a trial
  // shows whether a photograph's colours lie on a lattice, as a conversion between colour spaces leaves them.
  constexpr Index kFewPixels = 1024;
  const bool tries_both = pixels < kFewPixels || (preset.exhaustive && format.channels > 1);
  const ChooseMethod by_looks = [&](const PlanesFormat& planes_format, const Planes& planes) {
    const Content content = tries_both ? Content::drawn : classify_content(planes_format, planes);
    const bool patterns = content == Content::drawn ||
                          (content == Content::doubtful && patterns_promise(format, images[0], preset, context));
    return patterns ? PieceMethod::patterns : preset.learning;
  };
  Bytes bytes = encode_modelled(format, images, by_looks, context);
  const auto size = [&bytes] { return static_cast<Index>(bytes.size()); };

  // Under about a twelfth of a bit a pixel, the learning model has nothing to offer.
  if (static_cast<PieceMethod>(bytes[0]) == PieceMethod::patterns && size() > 32 + pixels / 100) {
    Bytes other = encode_with(preset.learning, format, images, context);
    if (other.size() < bytes.size()) bytes = std::move(other);
  }
  const Index stored = pixels * format.channels * full_depth(format.type) + format.images * SampleCheck::kBits;
  if (size() > 1 + ceil_div(stored, 8)) return encode_stored(format, images);
  return bytes;
}

}  // namespace ondelet::codec::exact
