#include "container/plain_file.hpp"

#include "base/samples.hpp"
#include "container/stream_reader.hpp"
#include "container/writer.hpp"

namespace ondelet::container {

Bytes write_plain_file(const PlainFile& content) {
  Header header;
  header.type = content.type;
  header.bit_depth = full_depth(content.type);
  header.shape = {content.rows, content.cols};
  if (content.channels != 1) {
    header.color = Color::channels;
    header.channel_axis = 2;
    header.shape.push_back(content.channels);
  }
  check_limits(header.shape, header.channel_axis);
  header.layers = {{content.method, content.version, 1}};
  return write_file(header, {}, std::vector<Pieces>(header.stream_count(), content.pieces));
}

PlainFile read_plain_file(ByteView bytes) {
  const File file(bytes);
  if (const auto fault = file.length_fault()) check_bitstream(false, fault->c_str());
  const Header& header = file.header();
  check_bitstream(!header.part_sides, "it is stored in parts, as only an image can be");
  const Axes axes = header.axes();
  PlainFile content{
      header.layers[0].method, header.layers[0].version, header.type, axes.rows, axes.cols, axes.channels, {}};
  for (Index number = StreamReader::kSections; number < header.stream_count(); ++number) {
    Pieces pieces = read_stream(file, number);
    if (number == 0) content.pieces = std::move(pieces);
  }
  return content;
}

}  // namespace ondelet::container
