#pragma once

// Many levels of a 2-D transform, packed into the image's own shape: each level's `band_rects` within the low band of
// the level before.

#include <vector>

#include "transform/norms.hpp"
#include "transform/planes.hpp"
#include "transform/separable.hpp"

namespace ondelet::transform {

/// A band of a pyramid, or any node of a packet tree.
struct PackedBand {
  Rect area;
  /// How many splits made it: 1 is the finest.
  int level;
  /// Which child of its parent it is.
  Orientation orientation;
  AxisNorm across;
  AxisNorm down;

  /// The whole image.
  static PackedBand root(const Wavelet& wavelet, Index rows, Index cols, bool integer = false);

  /// Of its synthesis function.
  double norm() const { return across.value() * down.value(); }
  /// Some are empty where a side is 1.
  Quad<PackedBand> children() const;
};

/// The low band, and then kHL, kLH and kHH of each level from the coarsest on.
std::vector<PackedBand> pyramid_bands(const Wavelet& wavelet, Index rows, Index cols, int levels, bool integer = false);

/// Splits `area` of the plane into its four packed bands.
template <class T>
void split_in_place(const Wavelet& wavelet, PlaneView<T> plane, const Rect& area, const TaskContext& context = {}) {
  split<T>(wavelet, Plane<T>::copy_of(plane.crop(area)), packed_bands(plane.crop(area)), context);
}

template <class T>
void merge_in_place(const Wavelet& wavelet, PlaneView<T> plane, const Rect& area, const TaskContext& context = {}) {
  const Plane<T> bands = Plane<T>::copy_of(plane.crop(area));
  merge<T>(wavelet, packed_bands(bands.view()), plane.crop(area), context);
}

/// The low band after `level` splits.
Rect low_band_rect(Index rows, Index cols, int level);

template <class T>
void analyze_pyramid(const Wavelet& wavelet, int levels, PlaneView<T> plane, const TaskContext& context = {}) {
  for (int level = 0; level < levels; ++level) {
    split_in_place(wavelet, plane, low_band_rect(plane.rows, plane.cols, level), context.silent());
  }
}

template <class T>
void synthesize_pyramid(const Wavelet& wavelet, int levels, PlaneView<T> plane, const TaskContext& context = {}) {
  for (int level = levels - 1; level >= 0; --level) {
    merge_in_place(wavelet, plane, low_band_rect(plane.rows, plane.cols, level), context.silent());
  }
}

}  // namespace ondelet::transform
