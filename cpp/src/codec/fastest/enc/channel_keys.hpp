#pragma once

#include <optional>

#include "codec/fastest/exact_format.hpp"
#include "codec/fastest/mask.hpp"

namespace ondelet::codec::fastest {

/// The planes of a piece, by their kind.
struct KeyStores {
  KeyStore<std::uint16_t> narrow;
  KeyStore<std::uint32_t> low;
  KeyStore<std::uint32_t> high;
};

struct ChannelKeys {
  ChannelHeader header;
  std::optional<Mask> mask;
};

/// Chooses how to number one channel of the images, and puts its keys in the next planes of the stores that they need.
ChannelKeys number_channel(const StreamFormat& piece, const Sheet& sheet, const std::vector<ImageView>& images,
                           Index channel, KeyStores& stores);

}  // namespace ondelet::codec::fastest
