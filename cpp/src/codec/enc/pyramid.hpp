#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "codec/level.hpp"
#include "codec/quantization.hpp"
#include "container/coder.hpp"

namespace ondelet::codec {

/// The transform of one set of channels, as the encoder reads it.
class Pyramid {
 public:
  /// Some detail bands, and what holds them if they were made anew.
  struct Details {
    PerPlane<Bands> bands;
    std::optional<Level> owner;
  };

  /// Above this many pixels, the finest level's details are made again each time that they are read. Holding them
  /// would more than double the encoder's memory, and fresh pages cost more than the transform.
  static constexpr Index kMaxHeldPixels = Index{1} << 22;

  /// It reads `image` for as long as it lives.
  Pyramid(const container::StreamFormat& format, const ImageView& image, const Quantization& quantization,
          const TaskContext& context, Index most_held_pixels = kMaxHeldPixels);

  const Quantization& quantization() const { return quantization_; }
  /// The only level that keeps its low bands.
  const Level& coarsest() const { return levels_.back(); }
  /// Over an area of a level's low band, which starts on a multiple of `kTileAlignment`.
  Details details(int level, const Rect& area) const;

 private:
  Level analyze_pixels(const Rect& pixels, const TaskContext& context, bool details) const;

  container::StreamFormat format_;
  ImageView image_;
  Quantization quantization_;
  /// Finest first.
  std::vector<Level> levels_;
};

/// The transform of each set of an image's channels, made once and then coded at any step.
using Pyramids = std::vector<std::unique_ptr<Pyramid>>;

/// Without a `rotation`, each set is turned to its principal axes.
Pyramids analyze_image(const container::StreamFormat& format, const ImageView& image, const StepWeights& weights,
                       const std::optional<Rotation>& rotation, const TaskContext& context,
                       const ColorSpace& space = {});

}  // namespace ondelet::codec
