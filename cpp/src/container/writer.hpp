#pragma once

#include <functional>
#include <vector>

#include "container/header.hpp"
#include "container/sections.hpp"

namespace ondelet::container {

/// A whole file. Each piece is freed once it has been copied.
Bytes write_file(const Header& header, Sections sections, std::vector<Pieces> streams);

/// Writes a file in parts. It leaves room for the head, which it fills once their sizes are known.
class PartWriter {
 public:
  using WriteAt = std::function<void(Offset offset, ByteView bytes)>;

  /// The header may lack its layers.
  PartWriter(WriteAt write_at, const Header& header, Sections sections, Index parts);

  void append(ByteView part);
  /// The header must state no more than the first one did, but for its layers. Gives the file's size.
  Offset finish(const Header& header);

 private:
  Bytes head_of(const Header& header) const;

  WriteAt write_at_;
  std::vector<std::uint64_t> section_tags_;
  ByteWriter index_;
  Index head_size_ = 0;
  Offset end_ = 0;
};

/// The size of a file as streams are added to it, without writing it.
class FileSize {
 public:
  FileSize(const Header& header, const Sections& sections);

  void add(const std::vector<Index>& piece_sizes);
  Index total() const;
  /// The zeros that the file needs beyond `total` to be long enough for its shape: see `kMaxSamplesPerByte`.
  Index padding() const { return std::max<Index>(0, least_ - total()); }
  /// With the padding and, at most, the fields that announce it.
  Index padded_total() const;

 private:
  Index least_ = 0;
  Index head_ = 0;
  Index body_ = 0;
};

}  // namespace ondelet::container
