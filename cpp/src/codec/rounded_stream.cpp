#include "codec/rounded_stream.hpp"

#include "base/samples.hpp"
#include "base/scratch.hpp"
#include "codec/index_cache.hpp"
#include "container/bytes.hpp"
#include "container/extent.hpp"
#include "container/grid.hpp"

namespace ondelet::codec {
namespace {

using container::Grid;
using container::StreamFormat;

/// Turns the indices of a piece into samples.
class IndexReader {
 public:
  IndexReader(const Grid& grid, const StreamFormat& piece, std::int64_t gap, std::uint64_t filler, Index count)
      : grid_(grid), piece_(piece), gap_(gap), filler_(filler), centres_(count) {}

  /// Where there are escapes, `image` holds them already.
  template <class Real, class Word>
  void write(const ImageView& indices, bool has_escapes, const MutableImageView& image) {
    const auto* next = reinterpret_cast<const Real*>(indices.data);
    const Index stride = image.col_stride;
    for (Index channel = 0; channel < image.channels; ++channel) {
      for (Index y = 0; y < image.rows; ++y, next += image.cols) {
        std::uint8_t* const row = image.at(y, 0, channel);
        for (Index x = 0, cols = image.cols; x < cols; ++x) {
          if (std::abs(next[x]) < static_cast<Real>(Grid::kMaxIndex)) {
            const auto index = static_cast<std::int64_t>(next[x]);
            store_sample(row + x * stride, static_cast<Word>(centres_.get(index, [&] { return sample_for(index); })));
          } else if (!has_escapes) {
            store_sample(row + x * stride, static_cast<Word>(filler_));
          }
        }
      }
    }
  }

 private:
  std::uint64_t sample_for(std::int64_t index) const {
    std::uint64_t bits = grid_.centre(static_cast<double>(index + (index > 0 ? gap_ : index < 0 ? -gap_ : 0)));
    for (const auto& [from, to] : piece_.rounding.replacements) bits = bits == from ? to : bits;
    return bits;
  }

  const Grid& grid_;
  const StreamFormat& piece_;
  std::int64_t gap_;
  std::uint64_t filler_;
  IndexCache<std::uint64_t> centres_;
};

template <class Real>
auto writer_for(SampleType type) {
  return size_of(type) == 1   ? &IndexReader::write<Real, std::uint8_t>
         : size_of(type) == 2 ? &IndexReader::write<Real, std::uint16_t>
         : size_of(type) == 4 ? &IndexReader::write<Real, std::uint32_t>
                              : &IndexReader::write<Real, std::uint64_t>;
}

void decode_indexed(const Grid& grid, const Tiling::DecodePiece& decode_piece, const StreamFormat& piece,
                    ByteView bytes, const Rect& wanted, const std::vector<MutableImageView>& images,
                    const TaskContext& context) {
  container::ByteReader reader(bytes);
  const auto flags = reader.bounded<int>(0, kWideIndices | kHasFiller | kHasEscapes, "a tile's flags are unknown");
  const auto gap = reader.bounded<std::int64_t>(0, static_cast<std::int64_t>(Grid::kMaxIndex), "a gap is too wide");
  const std::uint64_t filler = (flags & kHasFiller) != 0 ? reader.fixed(size_of(piece.type)) : 0;
  const bool has_escapes = (flags & kHasEscapes) != 0;
  if (has_escapes) {
    const ByteView escapes = reader.take(reader.bounded(0, bytes.size, "a tile is cut short"));
    decode_piece(format_of_escapes(piece, filler), escapes, wanted, images, context);
  }

  const bool wide = (flags & kWideIndices) != 0;
  const StreamFormat format = format_of_indices(piece, wide);
  const Index count = wanted.rows * wanted.cols * piece.channels;
  Scratch scratch;
  auto* const memory = scratch.take<std::uint8_t>(piece.images * count * size_of(format.type));
  std::vector<MutableImageView> indices(piece.images);
  for (Index i = 0; i < piece.images; ++i) {
    std::uint8_t* const samples = images[i].data == nullptr ? nullptr : memory + i * count * size_of(format.type);
    indices[i] = planar_image(samples, format.type, wanted.rows, wanted.cols, piece.channels);
  }
  decode_piece(format, reader.rest(), wanted, indices, context);

  IndexReader samples(grid, piece, gap, filler, piece.images * count);
  const auto write = wide ? writer_for<double>(piece.type) : writer_for<float>(piece.type);
  for (Index i = 0; i < piece.images; ++i) {
    if (images[i].data != nullptr) (samples.*write)(indices[i].read_only(), has_escapes, images[i]);
  }
}

}  // namespace

StreamFormat format_of_indices(StreamFormat piece, bool wide) {
  piece.type = wide ? SampleType::float64 : SampleType::float32;
  piece.bit_depth = full_depth(piece.type);
  piece.max_error = 0.5;
  piece.nodata.reset();
  piece.rounding = {};
  return piece;
}

StreamFormat format_of_escapes(StreamFormat piece, std::uint64_t filler) {
  piece.max_error = 0;
  piece.nodata = filler;
  piece.rounding = {};
  return piece;
}

Index memory_with_rounding(const StreamFormat& piece, const PieceMemory& piece_memory) {
  if (!piece.rounding.indexed) return piece_memory(piece);
  const Index indices = 8 * piece.images * piece.rows * piece.cols * piece.channels +
                        piece.images * Index{sizeof(MutableImageView)} + IndexCache<std::uint64_t>::kMemory;
  return std::max(piece_memory(format_of_escapes(piece, 0)), piece_memory(format_of_indices(piece, true))) + indices;
}

MutableImageView planar_image(std::uint8_t* samples, SampleType type, Index rows, Index cols, Index channels) {
  const Index size = size_of(type);
  return {samples, type, rows, cols, channels, cols * size, size, channels == 1 ? size : rows * cols * size};
}

void decode_rounded(const Tiling& tiling, const container::DecodeJob& job, const PieceMemory& piece_memory,
                    const TaskContext& context, const Tiling::DecodePiece& decode_piece) {
  // Tiles at the edges are smaller, but one that is transposed or folded can have more padding.
  const Index memory = std::max(memory_with_rounding(tiling.format_of(0), piece_memory),
                                memory_with_rounding(tiling.format_of(tiling.count() - 1), piece_memory));
  std::optional<Grid> grid;
  if (job.format.rounding.indexed) {
    job.reserve_memory(Grid::kMemory);
    grid.emplace(job.format);
  }
  tiling.decode(job, memory, context,
                [&](const StreamFormat& piece, ByteView bytes, const Rect& wanted,
                    const std::vector<MutableImageView>& images, const TaskContext& inner) {
                  if (grid) {
                    decode_indexed(*grid, decode_piece, piece, bytes, wanted, images, inner);
                    return;
                  }
                  decode_piece(piece, bytes, wanted, images, inner);
                  for (const MutableImageView& image : images) {
                    if (image.data != nullptr) container::replace_samples(piece.rounding.replacements, image);
                  }
                });
}

}  // namespace ondelet::codec
