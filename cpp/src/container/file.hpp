#pragma once

#include <cstdint>
#include <vector>

#include "container/header.hpp"
#include "container/parts.hpp"
#include "ondelet/codec.hpp"

namespace ondelet::container {

/// A file whose head has been read and checked. It never changes, so threads can share it.
class File {
 public:
  /// A stream's entry in the index.
  struct Stream {
    Offset offset = 0;
    Index pieces = 0;
    /// The pieces' sizes, as varints that have been checked.
    ByteView sizes;
  };

  /// It lends `bytes` to those who read it.
  explicit File(ByteView bytes);
  File(Offset size, Reader::ReadAt read_at);
  /// A further array of `whole`, counted from 1, which must outlive it.
  File(const File& whole, Index series);
  /// A part of `whole`, which must outlive it. It has the palette of `whole`.
  File(const File& whole, const PartGrid& grid, Index part);
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  const Header& header() const { return header_; }
  const std::vector<std::uint64_t>& section_tags() const { return section_tags_; }
  Stream sections() const { return stream(-1); }
  Stream stream(Index number) const;

  Offset size() const { return size_; }
  /// Says so if the file is shorter or longer than its index.
  std::optional<std::string> length_fault() const;
  /// False if the file is cut short before the end of this part.
  bool holds_part(Index part) const { return part_bounds_[part + 1] <= size_; }
  /// As much of this range as the file holds.
  Piece read(Offset offset, Index count) const;

 private:
  // Where a stream begins in the head and in the file.
  struct Start {
    std::int32_t entry;
    std::int32_t pieces;
    Offset offset;
  };

  void open();
  void open_within(const File& whole, Offset start, Offset end);
  ByteReader read_head();
  void read_index(ByteReader reader, Offset offset);
  void read_part_sizes(ByteReader& reader, Offset offset);

  Offset size_ = 0;
  /// One of these two holds the bytes.
  const std::uint8_t* memory_ = nullptr;
  Reader::ReadAt read_at_;
  Bytes head_;
  Header header_;
  std::vector<std::uint64_t> section_tags_;
  std::vector<Start> starts_;
  /// Where each part starts and, last, where they end.
  std::vector<Offset> part_bounds_;
  /// Where each further array starts and, last, where the file ends.
  std::vector<Offset> ends_;
};

}  // namespace ondelet::container
