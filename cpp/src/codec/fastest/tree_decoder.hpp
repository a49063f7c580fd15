#pragma once

#include <optional>

#include "codec/fastest/lossy_format.hpp"
#include "container/bytes.hpp"

namespace ondelet::codec::fastest {

/// The two parts of a piece that is not empty.
struct PieceParts {
  explicit PieceParts(container::ByteReader reader)
      : side(reader.take(reader.bounded(0, reader.rest().size, "a piece is cut short"))), words(reader.rest()) {}

  entropy::RangeDecoder side;
  container::ByteReader words;
};

/// Decodes the details of one tile, or of the whole levels, from the coarsest level down.
class TreeDecoder {
 public:
  /// `cols` is the width of the widest band.
  TreeDecoder(const Quantization& quantization, Index cols) : quantization_(quantization), values_(cols) {}

  /// Fills the detail bands, whose rows have room for whole blocks. Without a piece, they are zeros.
  void decode_level(PieceParts* piece, int level, const PerPlane<Bands>& bands);
  /// Throws unless the piece is used up, and after level 0 the whole stream.
  void finish_piece(const PieceParts& piece, bool is_last);

 private:
  void decode_band(PieceParts& piece, int level, int plane, int detail, PlaneView<float> band);

  const Quantization& quantization_;
  TreeContext context_;
  ValueDecoder values_;
  std::optional<entropy::RansDecoder> rans_;
};

}  // namespace ondelet::codec::fastest
