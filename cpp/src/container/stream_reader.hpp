#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "container/file.hpp"

namespace ondelet::container {

/// Reads and checks the pieces of one stream, for one call.
class StreamReader : public PieceSource {
 public:
  static constexpr Index kSections = -1;

  /// A tolerant reader notes damage where a strict one throws.
  StreamReader(const File& file, Index stream, bool tolerant);

  /// The most that a reader allocates for itself, and for the bytes that `threads` read at once.
  static Index index_memory(Index pieces) { return pieces * Index{sizeof(Place) + sizeof(Group)}; }
  Index buffer_memory(int threads) const;

  Index count() const override { return static_cast<Index>(pieces_.size()); }
  std::optional<Piece> read(Index piece) const override;
  Piece read_remains(Index piece) const override;
  Piece read_before_cut(Index piece) const override;
  void reject(Index piece, const char* what) const override;

  /// Checks the pieces that nobody has read.
  void check_rest(const TaskContext& context) const;
  /// Throws or notes a fault of the whole stream.
  void reject_all(const std::string& what) const;
  /// In the order of the pieces. Pieces beyond the end of the file are left to `File::length_fault`.
  Damage damage() const;

 private:
  struct Place {
    Offset offset;
    Index size;
    Index group;
  };
  struct Group {
    Offset offset;
    Index size;  // With its checksum.
    Index first_piece;
    Index last_piece;
  };

  std::optional<Piece> read_group(Index number) const;
  void fault(Index first_piece, Index last_piece, const std::string& what) const;
  std::string name() const;

  const File& file_;
  Index stream_;
  bool tolerant_;
  std::vector<Place> pieces_;
  std::vector<Group> groups_;

  mutable std::mutex mutex_;
  mutable std::vector<bool> visited_;
  // The group read last, if several pieces share it: coders mostly read neighbours in turn.
  mutable Index kept_group_ = -1;
  mutable Piece kept_;
  mutable std::map<Index, std::string> faults_;
};

/// All pieces of a stream, checked.
Pieces read_stream(const File& file, Index stream);

}  // namespace ondelet::container
