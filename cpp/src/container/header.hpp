#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "base/stack.hpp"
#include "container/bytes.hpp"
#include "container/coder.hpp"

namespace ondelet::container {

/// Throws `LimitError` if no file can hold this shape.
void check_limits(const std::vector<Index>& shape, std::optional<int> channel_axis);

/// The channels that a colour model has; nothing if it takes any number.
std::optional<Index> channels_of(Color color);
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
  StreamFormat format;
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

  Axes axes() const { return {shape, channel_axis}; }
  Index layer_count() const { return has_alpha(color) && !lossless ? 2 : 1; }
  /// Streams are numbered layer by layer. An empty array has none.
  Index stream_count(Index layer) const;
  Index stream_count() const;
  StreamPlace place(Index stream) const;
};

/// Writes the header and the list of sections. Those that a reader may skip are given by their tags.
void write_header(const Header& header, const std::vector<std::uint64_t>& skippable_tags, ByteWriter& writer);
Header read_header(ByteReader& reader, std::vector<std::uint64_t>& skippable_tags);

}  // namespace ondelet::container
