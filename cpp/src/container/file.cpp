#include "container/file.hpp"

#include <algorithm>

#include "container/index.hpp"
#include "container/limits.hpp"
#include "container/signature.hpp"

namespace ondelet::container {

File::File(ByteView bytes) : size_(bytes.size), memory_(bytes.data) {
  require(bytes.size == 0 || (bytes.size > 0 && bytes.data != nullptr),
          "a file's bytes need data, and a size that is not negative");
  open();
}

File::File(Offset size, Reader::ReadAt read_at) : size_(size), read_at_(std::move(read_at)) {
  require(size >= 0 && read_at_, "a reader needs a size that is not negative, and a function that reads");
  open();
}

File::File(const File& whole, Index series) {
  const auto arrays = static_cast<Index>(whole.ends_.size());
  require(series >= 1 && series < arrays, "series=", series, ": the file has ", arrays,
          arrays == 1 ? " array" : " arrays", ", counted from 0");
  open_within(whole, whole.ends_[series - 1], whole.ends_[series]);
}

File::File(const File& whole, const PartGrid& grid, Index part) {
  open_within(whole, whole.part_bounds_[part], whole.part_bounds_[part + 1]);
  const Header& outer = whole.header_;
  check_bitstream(!header_.part_sides && !header_.palette && header_.shape == grid.shape_of(part) &&
                      header_.channel_axis == grid.channel_axis() && header_.type == outer.type &&
                      header_.color == outer.color && header_.bit_depth == outer.bit_depth &&
                      header_.nodata == outer.nodata && (header_.lossless || !outer.lossless),
                  "a part does not fit its array");
  header_.palette = outer.palette;
}

void File::open_within(const File& whole, Offset start, Offset end) {
  size_ = std::min(end, whole.size_) - start;
  check_bitstream(size_ > 0, "it is cut short before this array");
  if (whole.memory_ != nullptr) {
    memory_ = whole.memory_ + start;
  } else {
    read_at_ = [&whole, start](Offset offset, std::uint8_t* buffer, Index count) {
      whole.read_at_(start + offset, buffer, count);
    };
  }
  open();
  check_bitstream(header_.further_sizes.empty(), "an array within a file has further arrays");
}

void File::open() {
  ByteReader reader = read_head();
  header_ = read_header(reader, section_tags_);
  check_bitstream(ceil_div(header_.axes().samples(), kMaxSamplesPerByte) <= size_,
                  "it is too short for the shape that it claims");
  read_index(reader, static_cast<Index>(head_.size()));
}

ByteReader File::read_head() {
  constexpr Index kStartBytes = kPreambleBytes + varint_size(kMaxHeadBytes);
  const Piece first_bytes = read(0, kStartBytes);
  const ByteView start = first_bytes.view();
  if (start.size < Index{kSignature.size()} || !std::equal(kSignature.begin(), kSignature.end(), start.data)) {
    throw DecodeError("not an Ondelet file");
  }
  check_bitstream(size_ >= kStartBytes, "it is cut short in its header");
  ByteReader reader(start);
  reader.take(kSignature.size());
  if (const std::uint64_t version = reader.fixed(1); version != kFormatVersion) {
    throw DecodeError(text("the file is damaged, or needs a newer Ondelet: its format version is ", version));
  }
  const Index length = reader.bounded(0, kMaxHeadBytes, "its header is too long");
  const Index offset = reader.rest().data - start.data;
  check_bitstream(offset + length + kChecksumBytes <= size_, "it is cut short in its header");
  const Piece head = read(0, offset + length + kChecksumBytes);
  head_.assign(head.view().data, head.view().data + head.view().size);
  check_bitstream(is_sealed(head_), "its header fails its checksum");
  return ByteReader({head_.data() + offset, length});
}

void File::read_index(ByteReader reader, Offset offset) {
  const auto add_stream = [&](Index pieces, Offset most_bytes) {
    starts_.push_back(
        {static_cast<std::int32_t>(reader.rest().data - head_.data()), static_cast<std::int32_t>(pieces), offset});
    PieceLayout layout;
    Offset total = 0;
    for (Index piece = 0; piece < pieces; ++piece) {
      const auto size = reader.bounded<Offset>(0, std::min(kMaxPieceBytes, most_bytes - total), "a piece is too long");
      layout.add(size);
      total += size;
    }
    offset += layout.size();
  };

  const Index streams = header_.stream_count();
  check_bitstream(streams <= std::min(reader.rest().size, kMaxPieces), "its index is too short for its shape");
  starts_.reserve(streams + 1);
  add_stream(static_cast<Index>(section_tags_.size()), kMaxPieceBytes);
  Index pieces_left = kMaxPieces;
  for (Index stream = 0; stream < streams; ++stream) {
    const Index pieces = reader.bounded(0, std::min(pieces_left, reader.rest().size), "it claims too many pieces");
    add_stream(pieces, kMaxPieces * kMaxPieceBytes);
    pieces_left -= pieces;
  }
  if (header_.part_sides) {
    read_part_sizes(reader, offset);
    offset = part_bounds_.back();
  }
  check_bitstream(reader.rest().size == 0, "its index is too long for its shape");
  ends_ = {offset};
  for (const Offset size : header_.further_sizes) ends_.push_back(ends_.back() + size);
}

void File::read_part_sizes(ByteReader& reader, Offset offset) {
  const Index parts = PartGrid(header_).count();
  check_bitstream(parts <= std::min(reader.rest().size, kMaxParts), "its index is too short for its parts");
  part_bounds_.reserve(parts + 1);
  part_bounds_.push_back(offset);
  for (Index part = 0; part < parts; ++part) {
    part_bounds_.push_back(part_bounds_.back() + reader.bounded<Offset>(1, kMaxPartBytes, "a part is too long"));
  }
  while (reader.rest().size > 0) check_bitstream(reader.fixed(1) == 0, "its index is too long for its parts");
}

File::Stream File::stream(Index number) const {
  const Start& start = starts_[number + 1];
  return {start.offset, start.pieces, {head_.data() + start.entry, static_cast<Index>(head_.size()) - start.entry}};
}

std::optional<std::string> File::length_fault() const {
  const Offset end = ends_.back();
  if (size_ < end) return text("the file is cut short: ", size_, " of ", end, " bytes");
  if (size_ > end) return text(size_ - end, " stray bytes follow the end of the file");
  return std::nullopt;
}

Piece File::read(Offset offset, Index count) const {
  count = static_cast<Index>(std::min<Offset>(count, size_ - offset));
  if (count <= 0) return {};
  if (memory_ != nullptr) return Piece(ByteView(memory_ + offset, count));
  Bytes bytes(count);
  read_at_(offset, bytes.data(), count);
  return Piece(std::move(bytes));
}

}  // namespace ondelet::container
