#pragma once

#include <optional>

#include "base/image.hpp"
#include "restore/upscale/sampling.hpp"

namespace ondelet::restore {

/// A power of two that brings an image's samples near 1, so that no type's squares overflow.
class Scale {
 public:
  explicit Scale(const ImageView& image);

  /// The same, but ignoring the range of an integer type.
  Scale unbounded() const;

  double factor() const { return factor_; }
  /// The alpha of an opaque pixel, at this scale; or for floats, which have no such rule, about the largest sample.
  double opaque() const { return opaque_; }

  Samples read(const ImageView& image, Index channel) const;
  void write(Samples plane, const MutableImageView& image, Index channel) const;

  /// What is inside both `wanted` and the range of an integer type, at this scale.
  std::optional<Bounds> bounds(const std::optional<Bounds>& wanted = {}) const;

 private:
  SampleType type_;
  double factor_ = 1;
  double opaque_ = 1;
};

/// 1, 2 or 3; other factors are refused.
int octaves_of(int factor);

}  // namespace ondelet::restore
