#include "codec/fastest/tree_decoder.hpp"

#include <algorithm>

namespace ondelet::codec::fastest {
namespace {

void clear_band(PlaneView<float> band) {
  for (Index y = 0; y < band.rows && band.cols > 0; ++y) std::fill_n(band.row(y), band.cols, 0.0F);
}

}  // namespace

void TreeDecoder::decode_level(PieceParts* piece, int level, const PerPlane<Bands>& bands) {
  const PlaneView<float>& low = bands[0][transform::kLL];
  context_.start_level({0, 0, low.rows, low.cols});
  for (int plane = 0; plane < quantization_.planes; ++plane) {
    for (int detail = 0; detail < kDetails; ++detail) {
      const PlaneView<float>& band = bands[plane][detail + 1];
      if (piece == nullptr) clear_band(band);
      if (piece != nullptr && !band.empty()) decode_band(*piece, level, plane, detail, band);
    }
  }
}

void TreeDecoder::decode_band(PieceParts& piece, int level, int plane, int detail, PlaneView<float> band) {
  BlockFlags flags(band.rows, band.cols);
  if (!context_.code_flags(SymbolIo(piece.side), plane, detail, flags)) {
    clear_band(band);
    return;
  }
  const TableMap map = context_.map_coder().read(piece.side, expected_band_tables(plane));
  if (!rans_) {
    entropy::RangeDecoder states(piece.words.take(static_cast<Index>(piece.words.fixed(1))));
    rans_.emplace(states);
  }
  if (piece.words.rest().size > 0) rans_->read_from(piece.words.take(piece.words.rest().size));
  const float step = quantization_.step(level, plane, static_cast<transform::Orientation>(detail + 1));
  values_.decode(*rans_, context_.start_band(plane, detail, band.cols), flags, map, reconstruction_for(step), band);
  context_.finish_band(plane, detail, std::move(flags), true);
}

void TreeDecoder::finish_piece(const PieceParts& piece, bool is_last) {
  check_bitstream(
      piece.words.rest().size == 0 && (!rans_ || (rans_->used_all_words() && (!is_last || rans_->is_finished()))),
      "a piece does not end where it should");
  if (rans_) rans_->read_from({});
}

}  // namespace ondelet::codec::fastest
