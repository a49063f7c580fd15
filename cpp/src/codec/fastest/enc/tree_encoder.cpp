#include "codec/fastest/enc/tree_encoder.hpp"

#include <algorithm>

#include "codec/fastest/enc/tokenize.hpp"
#include "container/bytes.hpp"

namespace ondelet::codec::fastest {

TreeEncoder::TreeEncoder(const Quantization& quantization, const DeadZone& zone, const std::vector<Rect>& areas)
    : quantization_(quantization), zone_(zone) {
  Rect largest;
  for (const Rect& area : areas) {
    room_.count += quantization.planes * kDetails * max_tokens(area.rows, area.cols);
    largest = area;
  }
  room_.contexts = scratch_.take<std::uint8_t>(room_.count);
  room_.values = scratch_.take<std::int32_t>(room_.count);
  indices_ = scratch_.take<std::uint32_t>(largest.rows * pitch_for(largest.cols));
  gains_ = scratch_.take<float>(pitch_for(largest.cols) / 2);
  lefts_ = scratch_.take<std::int32_t>(pitch_for(largest.cols) / kBlockCols);
}

void TreeEncoder::start_piece(std::optional<entropy::RangeEncoder> header) {
  pieces_.push_back({header ? std::move(*header) : entropy::RangeEncoder(), header.has_value(), {}});
}

void TreeEncoder::encode_level(int level, const Rect& area, const PerPlane<Bands>& bands) {
  const TreeContext::Flags before = context_.flag_coder();
  context_.start_level(area);
  for (int plane = 0; plane < quantization_.planes; ++plane) {
    for (int detail = 0; detail < kDetails; ++detail) {
      if (!bands[plane][detail + 1].empty()) encode_band(level, plane, detail, bands[plane][detail + 1]);
    }
  }
  // A decoder learns nothing from an empty piece.
  if (pieces_.back().bands.empty() && !pieces_.back().has_header) context_.flag_coder() = before;
}

void TreeEncoder::encode_band(int level, int plane, int detail, PlaneView<float> band) {
  const auto& kernels = kernels::active<kernels::fastest::QuantizeKernels>();
  const float step = quantization_.step(level, plane, static_cast<transform::Orientation>(detail + 1));
  const kernels::fastest::Coefficients coefficients{band.data, band.stride, static_cast<int>(band.rows), 1 / step};
  const ValuePlane values = context_.start_band(plane, detail, band.cols);
  BlockFlags flags(band.rows, band.cols);
  // Each row of blocks is quantised as soon as the one below it is guessed, while it is still in the cache.
  for (Index y = 0; y <= flags.down(); ++y) {
    if (y < flags.down()) kernels.guess(values, coefficients, zone_, static_cast<int>(y * kBlockRows), flags.row(y));
    const CodedRow blocks{(y - 1) * kBlockRows, lefts_, flags.list(y - 1, lefts_)};
    if (blocks.blocks > 0) kernels.quantize(values, coefficients, zone_, blocks, gains_, indices_, flags.row(y - 1));
  }

  OpenPiece& piece = pieces_.back();
  const bool any_coded = context_.code_flags(SymbolIo(piece.side), plane, detail, flags);
  if (any_coded) {
    const entropy::Tokens tokens =
        tokenize(values, flags, PlaneView<std::uint32_t>{indices_, band.rows, band.cols, values.pitch}, room_);
    room_ = {room_.contexts + tokens.count, room_.values + tokens.count, room_.count - tokens.count};
    const entropy::TableChoice choice = entropy::choose_tables(tokens, expected_band_tables(plane));
    context_.map_coder().write(piece.side, choice.map, expected_band_tables(plane));
    piece.bands.push_back({tokens, choice.map});
    bits_ += choice.bits;
  }
  context_.finish_band(plane, detail, std::move(flags), any_coded);
}

std::vector<Bytes> TreeEncoder::finish() {
  Index most = 0;
  for (const OpenPiece& piece : pieces_) {
    if (!piece.bands.empty()) {
      const entropy::Tokens& last = piece.bands.back().tokens;
      most = std::max<Index>(most, last.contexts + last.count - piece.bands.front().tokens.contexts);
    }
  }
  const auto first =
      std::find_if(pieces_.begin(), pieces_.end(), [](const OpenPiece& piece) { return !piece.bands.empty(); });
  entropy::RansEncoder rans(entropy::lane_groups_for(bits_), most);
  std::vector<Bytes> finished(pieces_.size());
  for (auto piece = pieces_.end(); piece != pieces_.begin();) {
    --piece;
    if (piece->bands.empty() && !piece->has_header) continue;
    for (auto band = piece->bands.rbegin(); band != piece->bands.rend(); ++band) rans.prepend(band->tokens, band->map);
    const Bytes side = piece->side.finish();
    container::ByteWriter writer;
    writer.varint(side.size());
    writer.append(side);
    if (piece == first) {
      entropy::RangeEncoder coder;
      rans.write_states(coder);
      const Bytes states = coder.finish();
      writer.fixed(states.size(), 1);
      writer.append(states);
    }
    Bytes& bytes = finished[piece - pieces_.begin()] = writer.finish();
    rans.move_words(bytes);
  }
  return finished;
}

}  // namespace ondelet::codec::fastest
