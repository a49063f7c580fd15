#pragma once

#include <memory>
#include <vector>

#include "codec/lossy/enc/tuning.hpp"
#include "codec/lossy/pyramid.hpp"
#include "codec/lossy/tile_coder.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::lossy {

/// An image's transform, made once and then coded at any step.
class Encoder {
 public:
  Encoder(const container::StreamFormat& format, const ImageView& image, const Tuning& tuning,
          const TaskContext& context);

  Index sets() const { return static_cast<Index>(pyramids_.size()); }
  const Pyramid& pyramid(Index set) const { return *pyramids_[set]; }
  container::Pieces encode(int step_code, const TaskContext& context, TileWatcher* watcher = nullptr) const;

 private:
  QuantizerTuning quantizer_;
  std::vector<std::unique_ptr<Pyramid>> pyramids_;
};

}  // namespace ondelet::codec::lossy
