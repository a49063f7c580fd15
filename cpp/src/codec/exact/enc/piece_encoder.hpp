#pragma once

#include <vector>

#include "codec/exact/format.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::exact {

/// What an effort stands for.
struct Preset {
  /// One of the learning models.
  PieceMethod learning;
  /// Whether to code a piece with both models wherever a guess might choose the wrong one.
  bool exhaustive;
};
Preset preset_for(Effort effort);

/// `format` has the piece's own sizes.
Bytes encode_piece(const container::StreamFormat& format, const std::vector<ImageView>& originals, const Preset& preset,
                   const TaskContext& context);

}  // namespace ondelet::codec::exact
