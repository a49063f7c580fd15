#include "container/writer.hpp"

#include "base/assert.hpp"
#include "container/index.hpp"
#include "container/limits.hpp"
#include "container/signature.hpp"

namespace ondelet::container {
namespace {

// A count of sections, a tag, a size, a checksum, and a longer field for the head's length.
constexpr Index kMaxPaddingFieldBytes = 1 + 1 + 4 + kChecksumBytes + 1;
// Two layers with runs of any length, a transposition, and a count of sections.
constexpr Index kMaxLayerFieldBytes = 64;

void write_sizes(const Pieces& pieces, ByteWriter& writer) {
  for (const Bytes& piece : pieces) writer.varint(piece.size());
}

void write_body(Pieces pieces, Bytes& file) {
  const auto start = static_cast<Index>(file.size());
  PieceLayout layout;
  for (Bytes& piece : pieces) {
    const auto size = static_cast<Index>(piece.size());
    if (layout.closes_group(size)) seal(file, start + layout.group_start());
    layout.add(size);
    file.insert(file.end(), piece.begin(), piece.end());
    piece = Bytes();
  }
  if (layout.size() > 0) seal(file, start + layout.group_start());
}

}  // namespace

FileSize::FileSize(const Header& header, const Sections& sections)
    : least_(ceil_div(header.axes().samples(), kMaxSamplesPerByte)) {
  ByteWriter writer;
  write_header(header, sections.tags, writer);
  write_sizes(sections.contents, writer);
  head_ = writer.size();
  body_ = body_size(sizes_of(sections.contents));
}

void FileSize::add(const std::vector<Index>& piece_sizes) {
  head_ += index_size(piece_sizes);
  body_ += body_size(piece_sizes);
}

Index FileSize::total() const { return kPreambleBytes + varint_size(head_) + head_ + kChecksumBytes + body_; }

Index FileSize::padded_total() const { return padding() > 0 ? least_ + kMaxPaddingFieldBytes : total(); }

Bytes write_file(const Header& header, Sections sections, std::vector<Pieces> streams) {
  FileSize size(header, sections);
  Index piece_count = 0;
  for (const Pieces& pieces : streams) {
    size.add(sizes_of(pieces));
    piece_count += static_cast<Index>(pieces.size());
  }
  if (size.padding() > 0) {
    sections.tags.push_back(kPaddingTag);
    sections.contents.emplace_back(size.padding());
  }

  ByteWriter head;
  write_header(header, sections.tags, head);
  write_sizes(sections.contents, head);
  for (const Pieces& pieces : streams) {
    head.varint(pieces.size());
    write_sizes(pieces, head);
  }
  if (piece_count > kMaxPieces || head.size() > kMaxHeadBytes) {
    throw LimitError(text("a file holds at most ", kMaxPieces, " pieces and an index of ", kMaxHeadBytes, " bytes"));
  }

  ByteWriter start;
  start.append({kSignature.data(), kSignature.size()});
  start.fixed(kFormatVersion, 1);
  start.varint(head.size());
  start.append(head.finish());
  Bytes file = start.finish();
  file.reserve(size.padded_total());
  seal(file, 0);
  write_body(std::move(sections.contents), file);
  for (Pieces& pieces : streams) write_body(std::move(pieces), file);
  return file;
}

PartWriter::PartWriter(WriteAt write_at, const Header& header, Sections sections, Index parts)
    : write_at_(std::move(write_at)), section_tags_(std::move(sections.tags)) {
  write_sizes(sections.contents, index_);
  head_size_ = static_cast<Index>(head_of(header).size()) + kMaxLayerFieldBytes;
  if (parts <= kMaxParts) head_size_ += parts * varint_size(kMaxPartBytes);
  if (parts > kMaxParts || head_size_ > kMaxHeadBytes) {
    throw LimitError(text("a file holds at most ", kMaxParts, " parts and a head of ", kMaxHeadBytes, " bytes"));
  }
  Bytes start(kPreambleBytes + varint_size(head_size_) + head_size_ + kChecksumBytes);
  write_body(std::move(sections.contents), start);
  write_at_(0, start);
  end_ = static_cast<Offset>(start.size());
}

Bytes PartWriter::head_of(const Header& header) const {
  ByteWriter head;
  write_header(header, section_tags_, head);
  head.append(ByteWriter(index_).finish());
  return head.finish();
}

void PartWriter::append(ByteView part) {
  const Offset size = part.size;
  if (size > kMaxPartBytes) throw LimitError(text("a part has at most ", kMaxPartBytes, " bytes"));
  write_at_(end_, part);
  end_ += size;
  index_.varint(size);
}

Offset PartWriter::finish(const Header& header) {
  Bytes head = head_of(header);
  ONDELET_ASSERT(static_cast<Index>(head.size()) <= head_size_);
  head.resize(head_size_);
  ByteWriter start;
  start.append({kSignature.data(), kSignature.size()});
  start.fixed(kFormatVersion, 1);
  start.varint(head_size_);
  start.append(head);
  Bytes sealed = start.finish();
  seal(sealed, 0);
  write_at_(0, sealed);
  return end_;
}

}  // namespace ondelet::container
