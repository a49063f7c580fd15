#pragma once

#include <cstdint>
#include <vector>

#include "codec/quantization.hpp"
#include "codec/simd/color_mix.hpp"
#include "container/coder.hpp"

namespace ondelet::codec {

/// Channels that are coded together: three at a time, and those left over alone.
struct ChannelSet {
  Index first = 0;
  int planes = 1;
};
constexpr Index count_sets(Index channels) { return channels / 3 + channels % 3; }
constexpr ChannelSet channel_set(Index channels, Index set) {
  return set < channels / 3 ? ChannelSet{3 * set, 3} : ChannelSet{set + 2 * (channels / 3), 1};
}

/// The turn to the principal axes of the differences between neighbouring pixels of three channels.
Rotation principal_rotation(const container::StreamFormat& format, const ImageView& image, const ColorSpace& space);
/// What each plane gains when all channels gain 1 from a grey.
PerPlane<double> grey_axis(const Quantization& quantization);
/// Whether three channels are equal everywhere.
bool is_grey(const ImageView& image);

/// Turns rows of samples into rows of planes. One channel of float32 with packed rows is taken as the plane itself, and
/// `PlaneWriter` neither rounds nor clamps it.
class PlaneReader {
 public:
  PlaneReader(const container::StreamFormat& format, const ImageView& image, const ColorSpace& space,
              const Rotation& rotation);
  void read(Index y, float* const* planes);

 private:
  ImageView image_;
  kernels::ColorMix mix_;
  std::vector<std::int32_t> widened_;
};

/// Turns rows of planes, multiplied by `gain`, into rows of samples.
class PlaneWriter {
 public:
  PlaneWriter(const container::StreamFormat& format, const MutableImageView& image, const Quantization& quantization,
              double gain);
  void write(Index y, const float* const* planes);

 private:
  MutableImageView image_;
  kernels::ColorMix mix_;
  std::vector<std::int32_t> widened_;
};

}  // namespace ondelet::codec
