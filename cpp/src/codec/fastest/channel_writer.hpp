#pragma once

#include "codec/fastest/exact_format.hpp"
#include "codec/fastest/mask.hpp"

namespace ondelet::codec::fastest {

/// A channel's decoded planes: `narrow`, or `low`, or that and `high`.
struct DecodedKeys {
  /// Those of later images are not decoded unless they are wanted.
  Index count = 0;
  const std::uint16_t* narrow = nullptr;
  const std::uint32_t* low = nullptr;
  const std::uint32_t* high = nullptr;
  const Mask* mask = nullptr;
};

/// Turns keys into samples, and writes the part `wanted` of the piece to one channel of those images that have data.
void write_channel(const StreamFormat& piece, const Sheet& sheet, const ChannelHeader& header, const DecodedKeys& keys,
                   const Rect& wanted, const std::vector<MutableImageView>& images, Index channel);

}  // namespace ondelet::codec::fastest
