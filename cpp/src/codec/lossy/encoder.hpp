#pragma once

#include <vector>

#include "codec/lossy/level.hpp"
#include "codec/lossy/tile_coder.hpp"
#include "codec/lossy/tuning.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::lossy {

/// An image's transform, made once and then coded at any step.
class Encoder {
 public:
  /// The transform of one set of channels, finest level first. Only the last keeps its low bands.
  struct Pyramid {
    Recipe recipe;
    std::vector<Level> levels;
  };

  Encoder(const container::StreamFormat& format, const ImageView& image, const Tuning& tuning, const Context& context);

  const std::vector<Pyramid>& pyramids() const { return pyramids_; }
  container::Pieces encode(int step_code, const Context& context, TileWatcher* watcher = nullptr) const;

 private:
  QuantizerTuning quantizer_;
  std::vector<Pyramid> pyramids_;
};

}  // namespace ondelet::codec::lossy
