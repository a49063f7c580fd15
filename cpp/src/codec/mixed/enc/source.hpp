#pragma once

#include <cstdint>

#include "base/image.hpp"
#include "codec/mixed/palette.hpp"

namespace ondelet::codec::mixed {

/// Red in the lowest byte.
using PackedColor = std::uint32_t;

/// Paper stays drawn, and so exactly white, even where a shadow fades into it.
constexpr PackedColor kWhite = 0xFFFFFF;

constexpr Rgb unpacked(PackedColor color) {
  return {static_cast<int>(color & 255), static_cast<int>(color >> 8 & 255), static_cast<int>(color >> 16)};
}

inline PackedColor color_at(const ImageView& image, Index y, Index x) {
  const std::uint8_t* sample = image.at(y, x, 0);
  if (image.channels == 1) return *sample * 0x010101U;
  return sample[0] | sample[image.channel_stride] << 8 | sample[2 * image.channel_stride] << 16;
}

/// 1 for each pixel that the drawing holds, and 0 for those of the background.
using Mask = PlaneView<const std::uint8_t>;

/// A tile's pixels, and where they repeat. Pixels are twins if the patches around them are alike: what
/// is spent on the first of them serves them all.
struct SourceTile {
  explicit SourceTile(const ImageView& image);

  Index rows() const { return colors.rows(); }
  Index cols() const { return colors.cols(); }

  Index channels;
  Plane<PackedColor> colors;
  /// A number that twins share, or 0 in a flat area; and how many numbers there are.
  Plane<std::int32_t> kinds;
  Index kind_count = 1;
  /// How many twins come later, up to 255.
  Plane<std::uint8_t> later_twins;
};

}  // namespace ondelet::codec::mixed
