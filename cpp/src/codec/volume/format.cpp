#include "codec/volume/format.hpp"

#include "container/bytes.hpp"

namespace ondelet::codec::volume {
namespace {

constexpr int kLevelBits = 3;

void write_axis(const AxisTransform& axis, container::ByteWriter& writer) {
  writer.varint(axis.cosines << kLevelBits | axis.levels);
}

AxisTransform read_axis(container::ByteReader& reader) {
  const std::uint64_t code = reader.varint();
  const auto levels = static_cast<int>(code % (1 << kLevelBits));
  check_bitstream(code >> kLevelBits < 2U << levels, "a transform names a band that it does not have");
  return {levels, static_cast<unsigned>(code >> kLevelBits)};
}

}  // namespace

Index count_sheets(const container::StreamFormat& format, Index planes_in_sheet) {
  return ceil_div(format.images * format.channels, planes_in_sheet);
}

container::StreamFormat sheet_format(const container::StreamFormat& format, Index planes_in_sheet) {
  return {SampleType::float32, 32, Color::grey, 1, format.rows * planes_in_sheet, format.cols, 1, 0, std::nullopt};
}

Bytes write_run_header(const RunHeader& header, const container::StreamFormat& format) {
  container::ByteWriter writer;
  writer.fixed(static_cast<int>(header.sheet_coder) << 1 | (header.has_mask ? 1 : 0), 1);
  writer.fixed(header.least, static_cast<int>(size_of(format.type)));
  writer.fixed(header.most, static_cast<int>(size_of(format.type)));
  if (format.images > 1) write_axis(header.along_stack, writer);
  if (format.channels > 1) write_axis(header.across_channels, writer);
  if (format.images * format.channels > 1) writer.varint(header.planes_in_sheet);
  Bytes flags(ceil_div(static_cast<Index>(header.is_coded.size()), 8));
  for (std::size_t sheet = 0; sheet < header.is_coded.size(); ++sheet) {
    if (header.is_coded[sheet]) flags[sheet / 8] |= 1U << sheet % 8;
  }
  writer.append(flags);
  return writer.finish();
}

RunHeader read_run_header(ByteView bytes, const container::StreamFormat& format) {
  constexpr Index kMaxSharedPixels = Index{1} << 20;
  container::ByteReader reader(bytes);
  RunHeader header;
  const std::uint64_t kind = reader.fixed(1);
  check_bitstream(kind < 4 && format.type != SampleType::boolean, "a run is of an unknown kind");
  header.sheet_coder = static_cast<SheetCoder>(kind >> 1);
  header.has_mask = (kind & 1) != 0;
  header.least = reader.fixed(static_cast<int>(size_of(format.type)));
  header.most = reader.fixed(static_cast<int>(size_of(format.type)));
  if (format.images > 1) header.along_stack = read_axis(reader);
  if (format.channels > 1) header.across_channels = read_axis(reader);
  if (format.images * format.channels > 1) {
    const Index most = std::clamp<Index>(kMaxSharedPixels / format.rows / format.cols, 1, kLongestTransform);
    header.planes_in_sheet = reader.bounded(1, most, "a sheet has too many planes");
  }
  const Index sheets = count_sheets(format, header.planes_in_sheet);
  const ByteView flags = reader.take(ceil_div(sheets, 8));
  check_bitstream(reader.rest().size == 0, "a run's header is too long");
  header.is_coded.resize(sheets);
  for (Index sheet = 0; sheet < sheets; ++sheet) header.is_coded[sheet] = (flags.data[sheet / 8] >> sheet % 8 & 1) != 0;
  return header;
}

}  // namespace ondelet::codec::volume
