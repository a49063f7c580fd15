#include "restore/upscale/hints_file.hpp"

#include "base/check.hpp"
#include "base/samples.hpp"
#include "container/bytes.hpp"
#include "container/checksum.hpp"
#include "container/plain_file.hpp"
#include "restore/images.hpp"
#include "restore/upscale/band_filters.hpp"

namespace ondelet::restore {
namespace {

constexpr int kVersion = 1;

/// Two bits for each setting, the first lowest.
std::uint64_t packed_settings(const HintsFile& hints) {
  const HintOptions& options = hints.options;
  std::uint64_t settings = 0;
  int shift = 0;
  for (const int field : {hints.octaves - 1, static_cast<int>(options.model), static_cast<int>(options.method),
                          static_cast<int>(options.initial), (7 - options.taps) / 2,
                          height_of(options).value_or(-1) + 1, options.quantize ? 0 : 1, options.alpha ? 1 : 0}) {
    settings |= static_cast<std::uint64_t>(field) << shift;
    shift += 2;
  }
  return settings;
}

void unpack_settings(std::uint64_t settings, HintsFile& hints) {
  const auto next = [&](int most) {
    const int field = static_cast<int>(settings & 3);
    settings >>= 2;
    check_bitstream(field <= most, "the hints have an unknown setting");
    return field;
  };
  HintOptions& options = hints.options;
  hints.octaves = next(2) + 1;
  options.model = static_cast<SamplingModel>(next(3));
  options.method = static_cast<HintMethod>(next(1));
  options.initial = static_cast<InitialEstimate>(next(2));
  options.taps = 7 - 2 * next(2);
  if (const int height = next(3) - 1; height >= 0) options.size = size_at(options.method, height);
  options.quantize = next(1) == 0;
  options.alpha = next(1) == 1;
  check_bitstream(settings == 0 && (options.quantize || options.size), "the hints have an unknown setting");
}

container::PlainFile read_container(ByteView bytes) {
  try {
    return container::read_plain_file(bytes);
  } catch (const DecodeError& error) {
    throw DecodeError(text("hints: ", error.what()));
  }
}

}  // namespace

std::uint32_t fingerprint_of(const Stack& small) {
  const Axes& axes = small.axes();
  container::ByteWriter shape;
  for (const Index length : {axes.images, axes.rows, axes.cols, axes.channels}) shape.varint(length);
  std::uint32_t sum = container::checksum(shape.finish());
  std::vector<double> row(axes.cols);
  for (Index line = 0; line < axes.images * axes.rows * axes.channels; ++line) {
    read_row(small.image(line / axes.channels / axes.rows), line / axes.channels % axes.rows, line % axes.channels,
             row.data());
    container::ByteWriter bytes;
    for (const double sample : row) {
      const double value = sample + 0.0;  // -0 counts as 0.
      bytes.fixed(load_sample<std::uint64_t>(&value), 8);
    }
    sum = container::checksum(bytes.finish(), sum);
  }
  return sum;
}

Bytes write_hints(const HintsFile& hints, const Stack& small) {
  container::ByteWriter piece;
  piece.varint(packed_settings(hints));
  piece.fixed(hints.fingerprint, container::kChecksumBytes);
  for (const Bytes& part : hints.parts) {
    if (&part != &hints.parts.back()) piece.varint(part.size());
    piece.append(part);
  }
  return container::write_plain_file({container::kUpscaleHintsMethod,
                                      kVersion,
                                      small.image(0).type,
                                      hints.rows,
                                      hints.cols,
                                      small.axes().channels,
                                      {piece.finish()}});
}

HintsFile read_hints(ByteView bytes, const Stack& small) {
  const container::PlainFile file = read_container(bytes);
  if (file.method != container::kUpscaleHintsMethod) throw DecodeError("the hints are an image, not upscaling hints");
  if (file.version != kVersion)
    throw DecodeError(text("the hints have version ", file.version, ", from a later release"));
  check_bitstream(file.pieces.size() == 1, "the hints do not have one piece");
  container::ByteReader piece(file.pieces[0]);
  HintsFile hints;
  unpack_settings(piece.varint(), hints);
  hints.rows = file.rows;
  hints.cols = file.cols;
  hints.fingerprint = static_cast<std::uint32_t>(piece.fixed(container::kChecksumBytes));

  const Axes& axes = small.axes();
  const std::vector<Index> wanted = {halved(hints.rows, hints.octaves), halved(hints.cols, hints.octaves),
                                     file.channels};
  const std::vector<Index> given = {axes.rows, axes.cols, axes.channels};
  require(wanted == given, "hints were made for another image, whose rows, columns and channels are ",
          shape_text(wanted), ": small has ", shape_text(given));
  require(axes.samples() > 0 && hints.fingerprint == fingerprint_of(small),
          "hints were made for another image: small must have exactly the samples that upscale_hints was given");

  for (Index left = axes.images * hints.octaves; left > 0; --left) {
    const ByteView part = piece.take(left == 1 ? piece.rest().size : static_cast<Index>(piece.varint()));
    hints.parts.emplace_back(part.data, part.data + part.size);
  }
  return hints;
}

}  // namespace ondelet::restore
