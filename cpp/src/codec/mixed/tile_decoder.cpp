#include "codec/mixed/tile_decoder.hpp"

#include "base/check.hpp"

namespace ondelet::codec::mixed {

DecodedTile::DecodedTile(ByteView piece, bool whole, const Rect& tile, Index channels, Index rows,
                         const TaskContext& context) {
  // The filter is fitted once the pixels are coded, so it has a range coder of its own.
  ONDELET_ASSERT(piece.size > 0);
  const Index filter_end = std::min<Index>(1 + piece.data[0], piece.size);
  entropy::RangeDecoder filter_coder(ByteView(piece.data + 1, filter_end - 1));
  code_restoration(SymbolIo(filter_coder), restoration_);

  entropy::RangeDecoder coder(ByteView(piece.data + filter_end, piece.size - filter_end));
  code_palette(SymbolIo(coder), palette_, channels);
  model_.emplace(tile.rows, tile.cols, palette_);
  for (Index y = 0; y < std::min(tile.rows, rows + kRestorationReach); ++y) {
    context.checkpoint();
    model_->code_row(SymbolIo(coder), y, nullptr);
    if (!whole && !coder.settles(entropy::kCertain - 1)) {
      sound_rows_ = y - kRestorationReach;
      return;
    }
    // Or a few bytes could refuse the whole palette at every pixel, for minutes.
    constexpr std::int64_t kSpareBytes = 32;
    check_bitstream(model_->least_bits() <= 8 * (piece.size + kSpareBytes), "a drawing runs past its bytes");
  }
  sound_rows_ = rows;
}

}  // namespace ondelet::codec::mixed
