#include "container/file.hpp"

#include <algorithm>

#include "container/index.hpp"
#include "container/limits.hpp"
#include "container/signature.hpp"

namespace ondelet::container {

File::File(ByteView bytes)
    : File(bytes.size, [bytes](Index offset, std::uint8_t* buffer, Index count) {
        std::copy_n(bytes.data + offset, count, buffer);
      }) {}

File::File(Index size, Reader::ReadAt read_at) : size_(size), read_at_(std::move(read_at)) {
  require(size >= 0 && read_at_, "a reader needs a size that is not negative, and a function that reads");
  ByteReader reader = read_head();
  header_ = read_header(reader, section_tags_);
  check_bitstream(ceil_div(header_.axes().samples(), kMaxSamplesPerByte) <= size_,
                  "it is too short for the shape that it claims");
  read_index(reader, static_cast<Index>(head_.size()));
}

ByteReader File::read_head() {
  constexpr Index kStartBytes = kPreambleBytes + varint_size(kMaxHeadBytes);
  const Bytes start = read(0, kStartBytes);
  if (start.size() < kSignature.size() || !std::equal(kSignature.begin(), kSignature.end(), start.begin())) {
    throw DecodeError("not an Ondelet file");
  }
  check_bitstream(size_ >= kStartBytes, "it is cut short in its header");
  ByteReader reader(start);
  reader.take(kSignature.size());
  if (const std::uint64_t version = reader.fixed(1); version != kFormatVersion) {
    throw DecodeError(text("the file is damaged, or needs a newer Ondelet: its format version is ", version));
  }
  const Index length = reader.bounded(0, kMaxHeadBytes, "its header is too long");
  const Index offset = reader.rest().data - start.data();
  check_bitstream(offset + length + kChecksumBytes <= size_, "it is cut short in its header");
  head_ = read(0, offset + length + kChecksumBytes);
  check_bitstream(is_sealed(head_), "its header fails its checksum");
  return ByteReader({head_.data() + offset, length});
}

void File::read_index(ByteReader reader, Index offset) {
  const auto add_stream = [&](Index pieces, Index most_bytes) {
    starts_.push_back(
        {static_cast<std::int32_t>(reader.rest().data - head_.data()), static_cast<std::int32_t>(pieces), offset});
    PieceLayout layout;
    Index total = 0;
    for (Index piece = 0; piece < pieces; ++piece) {
      const Index size = reader.bounded(0, std::min(kMaxPieceBytes, most_bytes - total), "a piece is too long");
      layout.add(size);
      total += size;
    }
    offset += layout.size();
  };

  const Index streams = header_.stream_count();
  check_bitstream(streams <= std::min(reader.rest().size, kMaxPieces), "its index is too short for its shape");
  starts_.reserve(streams + 1);
  add_stream(static_cast<Index>(section_tags_.size()), kMaxMetadataBytes);
  Index pieces_left = kMaxPieces;
  for (Index stream = 0; stream < streams; ++stream) {
    const Index pieces = reader.bounded(0, std::min(pieces_left, reader.rest().size), "it claims too many pieces");
    add_stream(pieces, kMaxPieces * kMaxPieceBytes);
    pieces_left -= pieces;
  }
  check_bitstream(reader.rest().size == 0, "its index is too long for its shape");
  end_ = offset;
}

File::Stream File::stream(Index number) const {
  const Start& start = starts_[number + 1];
  return {start.offset, start.pieces, {head_.data() + start.entry, static_cast<Index>(head_.size()) - start.entry}};
}

std::optional<std::string> File::length_fault() const {
  if (size_ < end_) return text("the file is cut short: ", size_, " of ", end_, " bytes");
  if (size_ > end_) return text(size_ - end_, " stray bytes follow the end of the file");
  return std::nullopt;
}

Bytes File::read(Index offset, Index count) const {
  Bytes bytes(std::max<Index>(0, std::min(count, size_ - offset)));
  if (!bytes.empty()) read_at_(offset, bytes.data(), static_cast<Index>(bytes.size()));
  return bytes;
}

}  // namespace ondelet::container
