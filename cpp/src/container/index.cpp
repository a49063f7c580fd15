#include "container/index.hpp"

#include "container/bytes.hpp"

namespace ondelet::container {

std::vector<Index> sizes_of(const Pieces& pieces) {
  std::vector<Index> sizes;
  sizes.reserve(pieces.size());
  for (const Bytes& piece : pieces) sizes.push_back(static_cast<Index>(piece.size()));
  return sizes;
}

Index index_size(const std::vector<Index>& piece_sizes) {
  Index total = varint_size(piece_sizes.size());
  for (const Index size : piece_sizes) total += varint_size(size);
  return total;
}

Index body_size(const std::vector<Index>& piece_sizes) {
  PieceLayout layout;
  for (const Index size : piece_sizes) layout.add(size);
  return layout.size();
}

}  // namespace ondelet::container
