#include "container/stream_reader.hpp"

#include <algorithm>
#include <limits>

#include "container/index.hpp"

namespace ondelet::container {

StreamReader::StreamReader(const File& file, Index stream, bool tolerant)
    : file_(file), stream_(stream), tolerant_(tolerant) {
  const File::Stream entry = stream == kSections ? file.sections() : file.stream(stream);
  ByteReader sizes(entry.sizes);
  PieceLayout layout;
  pieces_.reserve(entry.pieces);
  for (Index piece = 0; piece < entry.pieces; ++piece) {
    // Only where `Index` has 32 bits can a piece that `File` passed be too long.
    const Index size = sizes.bounded(0, std::numeric_limits<Index>::max() / 2, "a piece is too long to address");
    const bool opens_group = size > 0 && (groups_.empty() || layout.closes_group(size));
    const Offset offset = entry.offset + layout.add(size);
    if (opens_group) groups_.push_back({offset, kChecksumBytes, piece, piece});
    if (size > 0) {
      groups_.back().size += size;
      groups_.back().last_piece = piece;
    }
    pieces_.push_back({offset, size, static_cast<Index>(groups_.size()) - 1});
  }
  visited_.resize(groups_.size());
}

Index StreamReader::buffer_memory(int threads) const {
  Offset largest = 0;
  Offset total = 0;
  for (const Group& group : groups_) {
    largest = std::max(largest, std::min<Offset>(group.size, file_.size()));
    total += group.size;
  }
  return static_cast<Index>(
      std::min({largest * threads, total, file_.size(), Offset{std::numeric_limits<Index>::max()}}));
}

std::optional<Piece> StreamReader::read(Index piece) const {
  check_bitstream(piece >= 0 && piece < count(), "a stream has too few pieces");
  const Place& wanted = pieces_[piece];
  if (wanted.size == 0) return Piece();
  const Group& group = groups_[wanted.group];
  if (group.offset + group.size > file_.size()) {
    check_bitstream(tolerant_, "it is cut short");
    // The cut took the checksum. It says nothing against the pieces before it, which are the coarse ones.
    if (wanted.offset + wanted.size <= file_.size()) return read_remains(piece);
    return std::nullopt;
  }

  const auto cut_out = [&](const Piece& all) {
    return all.part(static_cast<Index>(wanted.offset - group.offset), wanted.size);
  };
  {
    const std::scoped_lock lock(mutex_);
    if (kept_group_ == wanted.group) return cut_out(kept_);
  }
  std::optional<Piece> bytes = read_group(wanted.group);
  if (!bytes || group.first_piece == group.last_piece) return bytes;
  const std::scoped_lock lock(mutex_);
  kept_group_ = wanted.group;
  kept_ = std::move(*bytes);
  return cut_out(kept_);
}

std::optional<Piece> StreamReader::read_group(Index number) const {
  const Group& group = groups_[number];
  Piece bytes = file_.read(group.offset, group.size);
  {
    const std::scoped_lock lock(mutex_);
    visited_[number] = true;
  }
  if (!is_sealed(bytes.view())) {
    fault(group.first_piece, group.last_piece, "wrong checksum");
    return std::nullopt;
  }
  bytes.cut_to(group.size - kChecksumBytes);
  return bytes;
}

Piece StreamReader::read_remains(Index piece) const {
  check_bitstream(piece >= 0 && piece < count(), "a stream has too few pieces");
  return file_.read(pieces_[piece].offset, pieces_[piece].size);
}

Piece StreamReader::read_before_cut(Index piece) const {
  check_bitstream(piece >= 0 && piece < count(), "a stream has too few pieces");
  if (pieces_[piece].size == 0) return {};
  const Group& group = groups_[pieces_[piece].group];
  return group.offset + group.size > file_.size() ? read_remains(piece) : Piece();
}

void StreamReader::reject(Index piece, const char* what) const { fault(piece, piece, what); }

void StreamReader::reject_all(const std::string& what) const { fault(-1, -1, what); }

void StreamReader::check_rest(const TaskContext& context) const {
  std::vector<Index> unread;
  for (Index number = 0; number < static_cast<Index>(groups_.size()); ++number) {
    if (!visited_[number] && groups_[number].offset + groups_[number].size <= file_.size()) unread.push_back(number);
  }
  if (!unread.empty()) context.parallel_for(static_cast<Index>(unread.size()), [&](Index i) { read_group(unread[i]); });
}

std::string StreamReader::name() const {
  if (stream_ == kSections) return "metadata";
  const StreamPlace place = file_.header().place(stream_);
  const Index last = place.first_image + place.format.images - 1;
  const std::string images = file_.header().axes().images == 1 ? "image"
                             : last == place.first_image       ? text("image ", last)
                                                               : text("images ", place.first_image, " to ", last);
  return place.layer == 1 ? "alpha of " + images : images;
}

void StreamReader::fault(Index first_piece, Index last_piece, const std::string& what) const {
  const std::string pieces = first_piece < 0             ? ""
                             : first_piece == last_piece ? text(", piece ", first_piece)
                                                         : text(", pieces ", first_piece, " to ", last_piece);
  const std::string line = name() + pieces + ": " + what;
  check_bitstream(tolerant_, line.c_str());
  const std::scoped_lock lock(mutex_);
  faults_.emplace(first_piece, line);
}

Damage StreamReader::damage() const {
  const std::scoped_lock lock(mutex_);
  Damage lines;
  for (const auto& [piece, line] : faults_) lines.push_back(line);
  return lines;
}

Pieces read_stream(const File& file, Index stream) {
  const StreamReader reader(file, stream, /*tolerant=*/false);
  Pieces pieces;
  pieces.reserve(reader.count());
  for (Index number = 0; number < reader.count(); ++number) {
    const Piece piece = *reader.read(number);
    pieces.emplace_back(piece.view().data, piece.view().data + piece.view().size);
  }
  return pieces;
}

}  // namespace ondelet::container
