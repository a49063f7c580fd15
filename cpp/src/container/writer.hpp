#pragma once

#include <vector>

#include "container/header.hpp"
#include "container/sections.hpp"

namespace ondelet::container {

/// A whole file. Each piece is freed once it has been copied.
Bytes write_file(const Header& header, Sections sections, std::vector<Pieces> streams);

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
