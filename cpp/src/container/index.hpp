#pragma once

// Where the pieces of a stream lie. Neighbouring small pieces form a group, and each group ends with one checksum.

#include <vector>

#include "container/checksum.hpp"
#include "container/coder.hpp"
#include "container/limits.hpp"

namespace ondelet::container {

/// Lays pieces out one after another, counting from the start of their stream.
class PieceLayout {
 public:
  /// Whether a piece of this size would open a new group, after the checksum of an earlier one.
  bool closes_group(Offset size) const { return size > 0 && grouped_ > 0 && grouped_ + size > kGroupBytes; }

  /// Gives the piece's offset.
  Offset add(Offset size) {
    if (closes_group(size)) {
      end_ += kChecksumBytes;
      grouped_ = 0;
    }
    grouped_ += size;
    end_ += size;
    return end_ - size;
  }

  /// The offset of the group that the last piece joined.
  Offset group_start() const { return end_ - grouped_; }
  /// The stream's length so far, with its last checksum.
  Offset size() const { return end_ + (grouped_ > 0 ? kChecksumBytes : 0); }

 private:
  static constexpr Index kGroupBytes = 4096;

  Offset end_ = 0;
  Offset grouped_ = 0;
};

std::vector<Index> sizes_of(const Pieces& pieces);
/// The bytes that a stream takes in the file's index.
Index index_size(const std::vector<Index>& piece_sizes);
/// The bytes of a stream's pieces and checksums.
Index body_size(const std::vector<Index>& piece_sizes);

}  // namespace ondelet::container
