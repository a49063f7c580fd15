#include "container/header.hpp"

#include <cmath>
#include <limits>

#include "base/samples.hpp"
#include "container/grid.hpp"
#include "container/limits.hpp"

namespace ondelet::container {
namespace {

// Odd tags are required, and their contents stand in the head.
constexpr std::uint64_t kBitDepthTag = 1;
constexpr std::uint64_t kMaxErrorTag = 3;
constexpr std::uint64_t kNodataTag = 5;
constexpr std::uint64_t kSeriesTag = 7;
constexpr std::uint64_t kPaletteTag = 9;
constexpr std::uint64_t kTransposedTag = 11;
constexpr std::uint64_t kRelativeErrorTag = 13;
constexpr std::uint64_t kSigmasTag = 15;
constexpr std::uint64_t kEndsTag = 17;
constexpr std::uint64_t kAlphaTag = 19;
constexpr std::uint64_t kIndexedTag = 21;

constexpr Index kMaxReplacements = 4;

constexpr std::uint64_t kPartsTag = 31;

constexpr std::uint64_t kHasSections = 0x80;
enum ChannelPlace { kNoChannels, kChannelsLast, kChannelsElsewhere };

void write_shape(const Header& header, ByteWriter& writer) {
  const auto axes = static_cast<Index>(header.shape.size());
  const ChannelPlace place = !header.channel_axis               ? kNoChannels
                             : *header.channel_axis == axes - 1 ? kChannelsLast
                                                                : kChannelsElsewhere;
  writer.fixed(axes << 2 | place, 1);
  if (place == kChannelsElsewhere) writer.varint(*header.channel_axis);
  for (int axis = 0; axis < axes; ++axis) {
    if (axis != header.channel_axis || !channels_of(header.color)) writer.varint(header.shape[axis]);
  }
}

void read_shape(ByteReader& reader, Header& header) {
  const std::uint64_t layout = reader.fixed(1);
  const auto axes = static_cast<int>(layout >> 2);
  const std::uint64_t place = layout & 3;
  const std::optional<Index> channels = channels_of(header.color);
  check_bitstream(place == kNoChannels ? channels.value_or(1) == 1 : place <= kChannelsElsewhere && axes > 0,
                  "the channel axis is impossible");
  if (place != kNoChannels) {
    header.channel_axis = place == kChannelsLast ? axes - 1 : reader.bounded(0, axes - 1, "no such channel axis");
  }
  for (int axis = 0; axis < axes; ++axis) {
    const bool implied = axis == header.channel_axis && channels;
    header.shape.push_back(implied ? *channels : reader.bounded(0, kLongestAxis, "an axis is too long"));
  }
  check_limits(header.shape, header.channel_axis);
}

/// The high bytes of a float64, down to the last that is not 0.
ByteWriter short_real(double value) {
  const auto bits = load_sample<std::uint64_t>(&value);
  const int zero_bytes = __builtin_ctzll(bits | std::uint64_t{1} << 63) / 8;
  ByteWriter content;
  content.fixed(bits >> (8 * zero_bytes), 8 - zero_bytes);
  return content;
}

double read_short_real(ByteReader& content, Index size) {
  const auto bytes = static_cast<int>(std::clamp<Index>(size, 1, 8));
  const std::uint64_t bits = content.fixed(bytes) << (64 - 8 * bytes);
  return load_sample<double>(&bits);
}

ByteWriter sigmas_section(const Rounding& rounding) {
  ByteWriter content;
  for (const double value :
       {rounding.max_sigmas, rounding.noise.gain, rounding.noise.offset, rounding.noise.read_noise}) {
    ByteWriter field = short_real(value);
    content.varint(field.size());
    content.append(field.finish());
  }
  return content;
}

void read_sigmas(ByteReader& content, Rounding& rounding) {
  PhotonNoise& noise = rounding.noise;
  for (double* value : {&rounding.max_sigmas, &noise.gain, &noise.offset, &noise.read_noise}) {
    *value = read_short_real(content, content.bounded(1, 8, "the noise model is impossible"));
    check_bitstream(std::isfinite(*value), "the noise model is impossible");
  }
  check_bitstream(rounding.max_sigmas > 0 && noise.gain > 0 && noise.read_noise >= 0, "the noise model is impossible");
}

/// Checks and derives what only the sections together show.
void complete_rounding(Header& header) {
  Rounding& rounding = header.rounding;
  check_bitstream(rounding.max_sigmas == 0 || (rounding.relative_error == 0 && header.max_error == 0),
                  "its bounds do not go together");
  if (!rounding.varies() && !rounding.indexed && rounding.replacements.empty()) return;
  check_bitstream(header.is_bounded() && !header.lossless && header.type != SampleType::boolean,
                  "its samples cannot have been rounded");
  rounding.indexed = rounding.indexed || rounding.varies();
  if (rounding.replacements.empty()) return;
  const StreamFormat format = header.place_of_layer(0).format;
  const Grid grid(format);
  for (Replacement& end : rounding.replacements) end.from = grid.rounded(end.to);
}

void read_required_section(std::uint64_t tag, ByteReader content, Header& header) {
  if (tag == kBitDepthTag) {
    check_bitstream(!is_float(header.type), "floats have a bit depth");
    header.bit_depth = content.bounded(1, full_depth(header.type), "the bit depth does not fit the sample type");
  } else if (tag == kMaxErrorTag) {
    header.max_error = read_short_real(content, content.rest().size);
    check_bitstream(!header.lossless && std::isfinite(header.max_error) && header.max_error > 0 &&
                        (is_float(header.type) || header.max_error == std::floor(header.max_error)),
                    "the error bound is impossible");
  } else if (tag == kRelativeErrorTag) {
    const double share = header.rounding.relative_error = read_short_real(content, content.rest().size);
    check_bitstream(share > 0 && share < 1, "the error bound is impossible");
  } else if (tag == kSigmasTag) {
    read_sigmas(content, header.rounding);
  } else if (tag == kEndsTag) {
    header.rounding.replacements.resize(std::min(kMaxReplacements, content.rest().size / size_of(header.type)));
    for (Replacement& end : header.rounding.replacements) end.to = content.fixed(size_of(header.type));
  } else if (tag == kIndexedTag) {
    header.rounding.indexed = true;
  } else if (tag == kAlphaTag) {
    check_bitstream(has_alpha(header.color), "it has no alpha");
    const Index changes = content.bounded(1, 2 * UINT16_MAX + 1, "the alpha's bound is impossible");
    header.alpha_error = static_cast<int>(changes / 2);
    header.drop_hidden = changes % 2 == 1;
  } else if (tag == kNodataTag) {
    header.nodata = content.fixed(size_of(header.type));
    check_bitstream(header.type != SampleType::boolean || *header.nodata <= 1, "nodata is not a boolean");
  } else if (tag == kTransposedTag) {
    header.transposed = true;
  } else if (tag == kPartsTag) {
    const Axes axes = header.axes();
    const auto side = [&](Index whole) {
      return content.bounded(1, axes.channels > 0 ? whole : 0, "a part is impossible");
    };
    header.part_sides = {side(axes.images), side(axes.rows), side(axes.cols)};
  } else if (tag == kSeriesTag) {
    // So that their sum cannot overflow.
    Offset left = std::numeric_limits<Offset>::max() / 2;
    for (header.further_sizes.clear(); content.rest().size > 0; left -= header.further_sizes.back()) {
      check_bitstream(static_cast<Index>(header.further_sizes.size()) + 1 < kMaxSeries, "it claims too many arrays");
      header.further_sizes.push_back(content.bounded<Offset>(1, left, "a further array's length is impossible"));
    }
  } else if (tag == kPaletteTag) {
    const std::uint64_t kind = content.fixed(1);
    const ByteView entries = content.take(content.rest().size);
    header.palette = {static_cast<SampleType>(kind & 15), static_cast<Color>(kind >> 4),
                      Bytes(entries.data, entries.data + entries.size)};
    check_bitstream(has_sound_palette(header), "its palette is impossible");
    const Header colors = colors_of(header);
    check_limits(colors.shape, colors.channel_axis);
  } else {
    throw DecodeError(text("the file needs a newer Ondelet: it has a required section with tag ", tag));
  }
  check_bitstream(content.rest().size == 0, "a section is too long");
}

}  // namespace

void check_limits(const std::vector<Index>& shape, std::optional<int> channel_axis) {
  const auto at_most = [](std::int64_t value, std::int64_t most, const char* what) {
    if (value > most) throw LimitError(text("a file holds at most ", most, " ", what, ", not ", value));
  };
  at_most(static_cast<Index>(shape.size()), kMaxAxes, "axes");
  if (channel_axis) at_most(shape[*channel_axis], kMaxChannels, "channels");
  Index samples = 1;
  for (const Index length : shape) {
    at_most(length, kLongestAxis, "entries along an axis");
    samples = checked_product(samples, std::max<Index>(length, 1));
  }
  at_most(samples, kMaxSamples, "samples");
}

std::optional<Index> channels_of(Color color) {
  if (color == Color::channels) return std::nullopt;
  return color == Color::cmyk ? 4 : static_cast<Index>(color) + 1;
}

bool has_sound_palette(const Header& header) {
  const auto is_small_unsigned = [](SampleType type) {
    return type == SampleType::boolean || type == SampleType::uint8 || type == SampleType::uint16;
  };
  const Palette& palette = *header.palette;
  if (!is_small_unsigned(palette.type) || palette.color >= Color::channels) return false;
  const auto size = static_cast<Index>(palette.entries.size());
  const auto is_bit = [](std::uint8_t byte) { return byte <= 1; };
  return is_small_unsigned(header.type) && header.lossless && !header.channel_axis && size > 0 &&
         palette.count() <= kMaxPaletteEntries &&
         size == palette.count() * palette.channels() * size_of(palette.type) &&
         (palette.type != SampleType::boolean || std::all_of(palette.entries.begin(), palette.entries.end(), is_bit));
}

Header colors_of(Header indexed) {
  const Palette& palette = *indexed.palette;
  indexed.type = palette.type;
  indexed.color = palette.color;
  indexed.bit_depth = full_depth(palette.type);
  indexed.nodata.reset();
  if (palette.color != Color::grey) {
    indexed.channel_axis = static_cast<int>(indexed.shape.size());
    indexed.shape.push_back(palette.channels());
  }
  return indexed;
}

Index Header::stream_count(Index layer) const {
  const Axes all = axes();
  return all.samples() == 0 || part_sides ? 0 : ceil_div(all.images, layers[layer].run_length);
}

Index Header::stream_count() const { return stream_count(0) + (layers.size() > 1 ? stream_count(1) : 0); }

StreamPlace Header::place(Index stream) const {
  const Index in_first = stream_count(0);
  StreamPlace place = place_of_layer(stream < in_first ? 0 : 1);
  const Index run_length = layers[place.layer].run_length;
  place.first_image = (stream - place.layer * in_first) * run_length;
  place.format.images = std::min(run_length, place.format.images - place.first_image);
  return place;
}

StreamPlace Header::place_of_layer(Index layer) const {
  const Axes all = axes();
  StreamPlace place{
      layer, 0, 0, {type, bit_depth, color, all.images, all.rows, all.cols, all.channels, max_error, nodata}};
  place.transposed = transposed;
  if (layer == 0) place.format.rounding = rounding;
  place.format.ends_in_alpha = has_alpha(color) && layer == layer_count() - 1;
  if (transposed) std::swap(place.format.rows, place.format.cols);
  if (place.layer == 1) {
    place.first_channel = all.channels - 1;
    place.format.color = Color::grey;
    place.format.channels = 1;
    place.format.max_error = 0;
  } else if (layer_count() == 2) {
    place.format.color = color == Color::rgba ? Color::rgb : Color::grey;
    place.format.channels = all.channels - 1;
  }
  return place;
}

void write_header(const Header& header, const std::vector<std::uint64_t>& skippable_tags, ByteWriter& writer) {
  ByteWriter sections;
  auto count = static_cast<Index>(skippable_tags.size());
  const auto add_content = [&](std::uint64_t tag, ByteWriter content) {
    sections.varint(tag);
    sections.varint(content.size());
    sections.append(content.finish());
    ++count;
  };
  const auto add_required = [&](std::uint64_t tag, std::uint64_t value, int bytes) {
    ByteWriter content;
    content.fixed(value, bytes);
    add_content(tag, std::move(content));
  };
  if (header.bit_depth != full_depth(header.type)) add_required(kBitDepthTag, header.bit_depth, 1);
  if (header.max_error > 0) add_content(kMaxErrorTag, short_real(header.max_error));
  if (header.nodata) add_required(kNodataTag, *header.nodata, size_of(header.type));
  if (!header.further_sizes.empty()) {
    ByteWriter content;
    for (const Offset size : header.further_sizes) content.varint(size);
    add_content(kSeriesTag, std::move(content));
  }
  if (const auto& sides = header.part_sides) {
    ByteWriter content;
    for (const Index side : {sides->images, sides->rows, sides->cols}) content.varint(side);
    add_content(kPartsTag, std::move(content));
  }
  if (header.palette) {
    ByteWriter content;
    content.fixed(static_cast<int>(header.palette->type) | static_cast<int>(header.palette->color) << 4, 1);
    content.append(header.palette->entries);
    add_content(kPaletteTag, std::move(content));
  }
  if (header.transposed) add_content(kTransposedTag, {});
  const Rounding& rounding = header.rounding;
  if (rounding.relative_error > 0) add_content(kRelativeErrorTag, short_real(rounding.relative_error));
  if (rounding.max_sigmas > 0) add_content(kSigmasTag, sigmas_section(rounding));
  if (!rounding.replacements.empty()) {
    ByteWriter content;
    for (const Replacement& end : rounding.replacements) content.fixed(end.to, size_of(header.type));
    add_content(kEndsTag, std::move(content));
  }
  if (rounding.indexed && !rounding.varies()) add_content(kIndexedTag, {});
  if (header.alpha_error > 0 || header.drop_hidden) {
    ByteWriter content;
    content.varint(2 * header.alpha_error + (header.drop_hidden ? 1 : 0));
    add_content(kAlphaTag, std::move(content));
  }
  for (const std::uint64_t tag : skippable_tags) sections.varint(tag);
  if (count > kMaxSections) throw LimitError(text("a file holds at most ", kMaxSections, " sections, not ", count));

  writer.fixed(static_cast<int>(header.type) | static_cast<int>(header.color) << 4 | (count > 0 ? kHasSections : 0), 1);
  write_shape(header, writer);
  for (const Layer& layer : header.layers) {
    writer.varint(layer.method);
    writer.varint(2 * layer.version + (header.lossless || &layer != header.layers.data() ? 1 : 0));
    if (header.axes().images > 1) writer.varint(layer.run_length);
  }
  if (count > 0) writer.varint(count);
  writer.append(sections.finish());
}

Header read_header(ByteReader& reader, std::vector<std::uint64_t>& skippable_tags) {
  constexpr Index kMaxInt = std::numeric_limits<int>::max();
  Header header;
  const std::uint64_t kind = reader.fixed(1);
  header.type = static_cast<SampleType>(kind & 15);
  header.color = static_cast<Color>((kind >> 4) & 7);
  if (header.type > SampleType::float64) {
    throw DecodeError(text("the file needs a newer Ondelet: its sample type has the code ", kind & 15));
  }
  if (header.color > Color::channels) {
    throw DecodeError(text("the file needs a newer Ondelet: its colour model has the code ", (kind >> 4) & 7));
  }
  header.bit_depth = full_depth(header.type);
  read_shape(reader, header);

  const Index images = header.axes().images;
  for (Index number = 0; number < header.layer_count(); ++number) {
    Layer& layer = header.layers.emplace_back();
    layer.method = reader.bounded(0, kMaxInt, "the method is unknown");
    const Index coding = reader.bounded(0, kMaxInt, "the method's version is unknown");
    layer.version = coding / 2;
    if (number == 0) header.lossless = coding % 2 == 1;
    check_bitstream(number == 0 || coding % 2 == 1, "the alpha is not lossless");
    if (images > 1) layer.run_length = reader.bounded(1, images, "the streams' length is impossible");
  }

  for (Index left = kind & kHasSections ? reader.bounded(1, kMaxSections, "too many sections") : 0; left > 0; --left) {
    const std::uint64_t tag = reader.varint();
    if (tag % 2 == 0) {
      skippable_tags.push_back(tag);
    } else {
      const Index size = reader.bounded(0, kMaxHeadBytes, "a section is too long");
      read_required_section(tag, ByteReader(reader.take(size)), header);
    }
  }
  complete_rounding(header);
  return header;
}

}  // namespace ondelet::container
