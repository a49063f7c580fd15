#pragma once

#include <cstdint>

#include "codec/lossy/logit.hpp"
#include "codec/lossy/tile_context.hpp"

namespace ondelet::codec::lossy {

/// Says which blocks of a band hold values. The network is not run on the others, which are most.
class BlockCoder {
 public:
  BlockCoder(const TileContext& context, int plane, int detail);

  /// They read only the blocks of `coded` that come before this one.
  BlockFeatures features(const Blocks& coded, int row, int strip) const;
  /// The odds that the block is all zero, as a byte.
  int quiet_odds(const Blocks& coded, int row, int strip) const;

  /// A reader adds to `coded`.
  template <class Io>
  void code(Io& io, Blocks& coded) {
    for_each_block(context_.wavefront(detail_), [&](int row, int strip) {
      // Quiet is the set bit, so that a tile without values needs no bytes.
      const int probability = kProbabilities[quiet_odds(coded, row, strip)];
      const bool quiet = io.bit(!coded.has(row, strip), probability);
      if (!quiet) coded.add(row, strip);
      drift_ += ((quiet ? int{entropy::kCertain} : 0) - probability) / kDriftDivisor;
    });
  }

 private:
  static constexpr int kDriftDivisor = 256;

  const TileContext& context_;
  int plane_;
  int detail_;
  const BlockFeatures& weights_;
  Situation situation_;
  /// Learns how far this band is from the model.
  int drift_ = 0;
};

}  // namespace ondelet::codec::lossy
