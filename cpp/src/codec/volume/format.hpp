#pragma once

// The header and the pieces of the volume coder's streams: see docs/format/volume.md. Stored files depend on all of it.

#include <vector>

#include "codec/tiling.hpp"
#include "codec/volume/axis_transform.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::volume {

constexpr int kMethod = 5;

/// The wavelet coder that holds the sheets.
enum class SheetCoder { lossy, fastest };

/// The first piece of a stream. A run has a plane for each image and channel, the channels varying fastest. A sheet is
/// what the wavelet coder takes for an image: one plane, or several small ones, each below the one before.
struct RunHeader {
  SheetCoder sheet_coder = SheetCoder::lossy;
  bool has_mask = false;
  /// The bits of the least and the greatest sample outside the mask.
  std::uint64_t least = 0;
  std::uint64_t most = 0;
  AxisTransform along_stack;
  AxisTransform across_channels;
  Index planes_in_sheet = 1;
  /// For each sheet. One that is not coded holds zeros, and has no pieces.
  std::vector<bool> is_coded;
};

Bytes write_run_header(const RunHeader& header, const container::StreamFormat& format);
RunHeader read_run_header(ByteView bytes, const container::StreamFormat& format);

Index count_sheets(const container::StreamFormat& format, Index planes_in_sheet);
container::StreamFormat sheet_format(const container::StreamFormat& format, Index planes_in_sheet);

/// The mask and the corrections each have a piece for each of these tiles.
inline Tiling mark_tiling(const container::StreamFormat& format) { return {format, 512, format.channels}; }

}  // namespace ondelet::codec::volume
