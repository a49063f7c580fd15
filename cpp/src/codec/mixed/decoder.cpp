#include "codec/mixed/decoder.hpp"

#include "base/check.hpp"
#include "codec/lossy/decoder.hpp"
#include "codec/mixed/format.hpp"
#include "codec/mixed/thumbnail.hpp"

namespace ondelet::codec::mixed {
namespace {

using container::DecodeJob;
using container::Piece;

/// The background's pieces, numbered as the lossy coder knows them.
class BackgroundPieces final : public container::PieceSource {
 public:
  BackgroundPieces(const PieceSource& all, Index tiles) : all_(all), tiles_(tiles) {}

  Index count() const override { return all_.count() - 1 - tiles_; }
  std::optional<Piece> read(Index piece) const override { return all_.read(place(piece)); }
  Piece read_remains(Index piece) const override { return all_.read_remains(place(piece)); }
  Piece read_before_cut(Index piece) const override { return all_.read_before_cut(place(piece)); }
  void reject(Index piece, const char* fault) const override { all_.reject(place(piece), fault); }

 private:
  Index place(Index piece) const { return piece_of_background(tiles_, piece); }

  const PieceSource& all_;
  Index tiles_;
};

/// Lays `part` of a tile over the background at full size.
void paint(const DecodeJob& job, const Rect& tile, const Rect& part, const DecodedTile& decoded) {
  const MutableImageView out = job.images[0].crop(part.shifted(-job.region.top, -job.region.left));
  for (Index y = 0; y < part.rows; ++y) {
    decoded.for_each_drawn(part.top - tile.top + y, part.left - tile.left, part.cols, [&](Index x, const Rgb& color) {
      for (Index channel = 0; channel < out.channels; ++channel) *out.at(y, x, channel) = color[channel];
    });
  }
}

void decode_drawing(const DecodeJob& job, const Head& head, const TileGrid& grid, const TaskContext& context) {
  const Rect area = Thumbnail::footprint(job);
  const std::vector<Index> tiles = grid.tiles_over(area);
  const auto count = static_cast<Index>(tiles.size());
  job.reserve_memory(std::min<Index>(count, context.threads()) *
                     PixelModel::memory_for(grid.tile(0).rows, grid.tile(0).cols));
  std::optional<Thumbnail> thumbnail;
  if (job.reduce > 0) thumbnail.emplace(job);
  if (!head.has_background) fill_samples(job.images[0], 0);

  context.parallel_for(count, [&](Index i) {
    const Index number = piece_of_tile(head, tiles[i]);
    std::optional<Piece> piece = job.pieces->read(number);
    const bool whole = piece.has_value();
    if (!whole) piece = job.pieces->read_before_cut(number);
    if (piece->view().size == 0) return;
    const Rect tile = grid.tile(tiles[i]);
    const Rect part = area.intersected(tile);
    const DecodedTile decoded(piece->view(), whole, tile, job.format.channels, part.bottom() - tile.top, context);
    if (thumbnail) {
      thumbnail->add(tile, part, decoded);
    } else {
      paint(job, tile, part, decoded);
    }
  });
  if (thumbnail) thumbnail->blend();
}

void decode(const DecodeJob& job, const TaskContext& context) {
  check_bitstream(takes_format(job.format), "a mixed stream does not hold such samples");
  const std::optional<Piece> first = job.pieces->read(0);
  check_bitstream(first.has_value(), "the coarsest part of the picture is lost");
  const Head head = Head::read(first->view());
  const TileGrid grid(job.format.rows, job.format.cols);
  const BackgroundPieces background(*job.pieces, head.has_drawing ? grid.count() : 0);
  check_bitstream(head.has_background ? background.count() > 0 : background.count() == 0,
                  "the number of pieces is wrong");

  const double background_share = !head.has_background ? 0 : head.has_drawing ? 0.3 : 1;
  if (head.has_background) {
    const container::Decoder inner = lossy::decoder();
    check_bitstream(head.background_version <= inner.version, "its background needs a newer version of Ondelet");
    DecodeJob part = job;
    part.version = head.background_version;
    part.pieces = &background;
    inner.decode(part, context.part(0, background_share));
  }
  if (head.has_drawing && job.images[0].data != nullptr)
    decode_drawing(job, head, grid, context.part(background_share, 1));
}

}  // namespace

container::Decoder decoder() {
  container::Decoder method;
  method.id = 6;
  method.info.name = "lossy";
  method.family = container::Family::lossy;
  method.targets = {container::Target::quality, container::Target::bytes, container::Target::psnr};
  method.decodes_regions = true;
  method.decodes_reduced = true;
  method.decode = decode;
  method.first_tile = [](const container::StreamFormat& format) { return TileGrid(format.rows, format.cols).tile(0); };
  return method;
}

}  // namespace ondelet::codec::mixed
