#include "codec/lossy/coder.hpp"

#include "codec/lossy/decoder.hpp"
#include "codec/lossy/enc/rate_control.hpp"
#include "codec/lossy/layout.hpp"

namespace ondelet::codec {

container::Coder lossy_coder() {
  container::Coder coder;
  coder.id = 1;
  coder.info = {"lossy", "wavelets, trellis-coded quantisation and small trained networks", {}};
  coder.targets = {container::Target::quality, container::Target::bytes, container::Target::psnr};
  coder.decodes_regions = true;
  coder.decodes_reduced = true;
  coder.encode = [](const container::EncodeJob& job, const TaskContext& context) {
    return lossy::encode_to_target(job, lossy::tuning_for(job.effort, job.tune), context);
  };
  coder.decode = [](const container::DecodeJob& job, const TaskContext& context) { lossy::decode(job, context); };
  // A region also decodes a ring of tiles around it, which is cheap only beside several of them.
  coder.first_tile = [](const container::StreamFormat& format) {
    constexpr Index kTiles = 8;
    const Rect tiles = lossy::Layout(format.rows, format.cols).area_of(0, {0, 0, kTiles, kTiles});
    return Rect{0, 0, std::min(2 * tiles.rows, format.rows), std::min(2 * tiles.cols, format.cols)};
  };
  return coder;
}

}  // namespace ondelet::codec
