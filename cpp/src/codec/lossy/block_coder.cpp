#include "codec/lossy/block_coder.hpp"

#include <algorithm>
#include <numeric>

namespace ondelet::codec::lossy {

BlockCoder::BlockCoder(TileContext& context, int plane, int detail)
    : context_(context),
      plane_(plane),
      detail_(detail),
      weights_(context.params().model->band_model(context.level(), plane, detail).block_weights),
      subband_features_(context.params().subband_features(context.level(), plane, detail)) {
  context.describe_low(plane);
}

BlockFeatures BlockCoder::features(const Blocks& coded, int row, int strip) const {
  constexpr int kYes = 16;
  const auto flag = [&](const Blocks& blocks, int down, int across) {
    return blocks.has(row + down, strip + across) ? kYes : 0;
  };
  // Bands that come later, and this one, are still empty in the context.
  const auto same_place = [&](int plane, int detail) { return flag(context_.coded(plane, detail), 0, 0); };
  const kernels::Activity& across = context_.curve(plane_, kCurveAcross, row, strip);
  const kernels::Activity& down = context_.curve(plane_, kCurveDown, row, strip);
  const auto mean = [](const kernels::Activity& curve) { return std::min(curve.sum / 128, 32); };
  return {kYes,
          flag(coded, -1, 0),
          flag(coded, 0, -1),
          flag(coded, -1, 1),
          flag(coded, -2, 0),
          same_place(plane_, 0),
          same_place(plane_, 1),
          same_place(0, detail_),
          same_place(1, detail_),
          std::min(across.peak, 64),
          std::min(down.peak, 64),
          mean(across),
          mean(down),
          context_.level() == 0 ? kYes : 0,
          subband_features_[1] / 8,
          subband_features_[2] / 4 - 32};
}

int BlockCoder::skip_logit(const Blocks& coded, int row, int strip) const {
  const BlockFeatures inputs = features(coded, row, strip);
  const int sum = std::inner_product(inputs.begin(), inputs.end(), weights_.begin(), logit_bias_);
  return std::clamp(128 + (sum >> 7), 0, 255);
}

}  // namespace ondelet::codec::lossy
