#pragma once

// What the exact coders share under a bound: keeping samples within the input's range, and pieces that hold the indices
// of a grid's cells in place of samples.

#include "codec/tiling.hpp"

namespace ondelet::codec {

/// A piece of indices starts with a byte of these.
constexpr int kWideIndices = 1;
constexpr int kHasFiller = 2;
constexpr int kHasEscapes = 4;

/// The indices go to the coder as floats, which it rounds to themselves, with NaN for a sample that has none.
container::StreamFormat format_of_indices(container::StreamFormat piece, bool wide);
/// The samples that have no index go to it without loss, with copies of the filler in all other places.
container::StreamFormat format_of_escapes(container::StreamFormat piece, std::uint64_t filler);

/// The most that a coder allocates for a piece.
using PieceMemory = std::function<Index(const container::StreamFormat&)>;
/// The same, with what indices need.
Index memory_with_rounding(const container::StreamFormat& piece, const PieceMemory& piece_memory);

/// Over samples with no gaps, a channel at a time.
MutableImageView planar_image(std::uint8_t* samples, SampleType type, Index rows, Index cols, Index channels);

/// `Tiling::decode`, for a stream that may have been rounded.
void decode_rounded(const Tiling& tiling, const container::DecodeJob& job, const PieceMemory& piece_memory,
                    const TaskContext& context, const Tiling::DecodePiece& decode_piece);

}  // namespace ondelet::codec
