#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "base/stack.hpp"
#include "container/bytes.hpp"
#include "container/coder.hpp"
#include "container/limits.hpp"

namespace ondelet::container {

/// Throws `LimitError` if no file can hold this shape.
void check_limits(const std::vector<Index>& shape, std::optional<int> channel_axis);

/// The channels that a colour model has; nothing if it takes any number.
std::optional<Index> channels_of(Color color);
constexpr Color default_color(Index channels) {
  return channels >= 1 && channels <= 4 ? static_cast<Color>(channels - 1) : Color::channels;
}
constexpr bool has_alpha(Color color) { return color == Color::grey_alpha || color == Color::rgba; }

/// The channels that one coder holds, in streams of `run_length` images.
struct Layer {
  int method = 0;
  int version = 0;
  Index run_length = 1;
};

/// Where one stream lies in the array.
struct StreamPlace {
  Index layer = 0;
  Index first_image = 0;
  Index first_channel = 0;
  /// As the coder sees it.
  StreamFormat format;
  bool transposed = false;

  /// The stream's channels of one of the array's images, as the coder sees them.
  template <class Byte>
  BasicImageView<Byte> view_of(const BasicImageView<Byte>& image) const {
    BasicImageView<Byte> view = image.channel_range(first_channel, format.channels);
    if (transposed) {
      std::swap(view.rows, view.cols);
      std::swap(view.row_stride, view.col_stride);
    }
    return view;
  }
  /// From an area of the array's images to the coder's, or back.
  Rect turned(const Rect& area) const { return transposed ? Rect{area.left, area.top, area.cols, area.rows} : area; }
};

/// The colours that the samples of an indexed image stand for.
struct Palette {
  SampleType type = SampleType::uint8;
  Color color = Color::rgb;
  /// Packed pixels.
  Bytes entries;

  Index channels() const { return channels_of(color).value_or(1); }
  Index count() const { return static_cast<Index>(entries.size()) / (channels() * size_of(type)); }
};

/// Of the parts that an array is stored in, but for the last along each axis: see parts.hpp.
struct PartSides {
  Index images = 1;
  Index rows = 1;
  Index cols = 1;
};

/// All that a file says about its array.
struct Header {
  SampleType type = SampleType::uint8;
  Color color = Color::grey;
  std::vector<Index> shape;
  std::optional<int> channel_axis;
  int bit_depth = 8;
  bool lossless = false;
  double max_error = 0;
  std::optional<std::uint64_t> nodata;
  /// One; or, with an alpha that is not `lossless` already, two: the colours and then the alpha.
  std::vector<Layer> layers;
  /// The streams hold each image with its rows and columns exchanged.
  bool transposed = false;
  std::optional<Palette> palette;
  /// The lengths of the files of further arrays, which follow this one's body.
  std::vector<Offset> further_sizes;
  /// Of the first layer.
  Rounding rounding;
  /// How the image was changed before it was coded, which `lossless` and the bounds do not count.
  int alpha_error = 0;
  bool drop_hidden = false;
  /// With these the file holds parts in place of streams, and its layers only tell how most are coded.
  std::optional<PartSides> part_sides;

  Axes axes() const { return {shape, channel_axis}; }
  bool is_bounded() const { return max_error > 0 || rounding.varies(); }
  Index layer_count() const { return has_alpha(color) && !lossless ? 2 : 1; }
  /// Streams are numbered layer by layer. An empty array has none.
  Index stream_count(Index layer) const;
  Index stream_count() const;
  StreamPlace place(Index stream) const;
  /// As if all its images were one stream.
  StreamPlace place_of_layer(Index layer) const;
};

/// Whether the header's palette is one that a file may hold, and its array fit to index it.
bool has_sound_palette(const Header& header);
/// The header of the array of colours that a palette image shows.
Header colors_of(Header indexed);

/// Writes the header and the list of sections. Those that a reader may skip are given by their tags.
void write_header(const Header& header, const std::vector<std::uint64_t>& skippable_tags, ByteWriter& writer);
Header read_header(ByteReader& reader, std::vector<std::uint64_t>& skippable_tags);

}  // namespace ondelet::container
