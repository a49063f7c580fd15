#pragma once

// The decorrelated space in which channels are denoised.

#include <array>
#include <vector>

#include "base/image.hpp"
#include "restore/plane_region.hpp"

namespace ondelet::restore {

/// Channels are mixed in runs of at most this many, which bounds the memory that a tile takes.
constexpr Index kMaxMixed = 8;

/// A mixture of a run of channels, scaled so that its noise has a variance of 1.
struct Component {
  /// It is the sum over the channels of `from_channel` * (sample - `centre`).
  std::array<double, kMaxMixed> centre;
  std::array<double, kMaxMixed> from_channel;
  /// How much of its noise is in each channel.
  std::array<double, kMaxMixed> to_channel;
};

/// The component over `area`, the image being mirrored at its borders.
PlaneRegion read_component(const Component& component, const ImageView& image, const Rect& area);

/// The same component for other images, such as samples of the noise, centred on their mean.
Component centred_on(Component component, const std::vector<ImageView>& windows);

struct Decorrelation {
  /// Those that have noise.
  std::vector<Component> components;
  /// The noise's standard deviation in each channel.
  std::vector<double> sigmas;
};

/// The principal axes of the windows' pixel differences, once every channel's noise is scaled to 1. The noise is as
/// `sigmas` say; without them, as in the windows of `noise`; without those, it is estimated.
Decorrelation decorrelate(const std::vector<ImageView>& windows, const std::vector<double>& sigmas,
                          const std::vector<ImageView>& noise);

/// The mean square of a component in some windows.
double power(const Component& component, const std::vector<ImageView>& windows);

}  // namespace ondelet::restore
