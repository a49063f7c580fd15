#pragma once

#include <memory>
#include <vector>

#include "codec/exact/channel.hpp"
#include "codec/exact/format.hpp"
#include "codec/exact/lane_coders.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::exact {

// A piece is one tile of a few channels, through all images of a run. `format` has the piece's own sizes.

/// Null if there are no planes.
std::unique_ptr<PlanesModel> model_of(PieceMethod method, const PlanesFormat& format, LaneCoders& lanes);
/// Writes or reads how each channel becomes planes, and sets `planes`. A decoder passes no images.
std::vector<Channel> code_channels(SymbolIo io, const container::StreamFormat& format,
                                   const std::vector<ImageView>& images, PlanesFormat& planes);
/// Writes or reads the masks and planes of one image.
void code_planes(SymbolIo io, std::vector<Channel>& channels, PlanesModel* model, Planes& planes, const Planes& before,
                 std::vector<Verbatim>& verbatim, const TaskContext& context);

/// Writes the part `wanted` of the tile to those images that have data. Throws `DecodeError` if they fail their check.
void decode_piece(const container::StreamFormat& format, ByteView bytes, const Rect& wanted,
                  const std::vector<MutableImageView>& images, const TaskContext& context);

/// The most bytes that decoding such a piece allocates.
Index working_memory(const container::StreamFormat& format);

}  // namespace ondelet::codec::exact
