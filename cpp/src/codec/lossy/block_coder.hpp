#pragma once

#include <cstdint>

#include "codec/lossy/logit.hpp"
#include "codec/lossy/tile_context.hpp"

namespace ondelet::codec::lossy {

/// Says which blocks of a band hold values. The network is not run on the others, which are most.
class BlockCoder {
 public:
  BlockCoder(TileContext& context, int plane, int detail);

  /// They read only the blocks of `coded` that come before this one.
  BlockFeatures features(const Blocks& coded, int row, int strip) const;
  /// The logit that the block is all zero.
  int skip_logit(const Blocks& coded, int row, int strip) const;

  /// A reader adds to `coded`.
  template <class Io>
  void code(Io& io, Blocks& coded) {
    for_each_block(context_.scan(detail_), [&](int row, int strip) {
      // Skip is the set bit, so that a tile without values needs no bytes.
      const int probability = kProbabilities[skip_logit(coded, row, strip)];
      const bool skip = io.bit(!coded.has(row, strip), probability);
      if (!skip) coded.add(row, strip);
      logit_bias_ += ((skip ? int{entropy::kCertain} : 0) - probability) / kLogitBiasDivisor;
    });
  }

 private:
  static constexpr int kLogitBiasDivisor = 256;

  const TileContext& context_;
  int plane_;
  int detail_;
  const BlockFeatures& weights_;
  SubbandFeatures subband_features_;
  /// Learns how far this band is from the model.
  int logit_bias_ = 0;
};

}  // namespace ondelet::codec::lossy
