#pragma once

#include <algorithm>
#include <array>

#include "codec/lossy/band_predictor.hpp"
#include "codec/lossy/block_coder.hpp"
#include "codec/lossy/value_coder.hpp"

namespace ondelet::codec::lossy {

/// Codes a band's blocks and values, and rebuilds it. `list_values(diagonal, logits, list)` gives the values to write.
template <class Io, class ListValues>
void code_band(Io& io, TileContext& context, int plane, int detail, Blocks& coded, PlaneView<float> rebuilt,
               ListValues list_values) {
  if (rebuilt.data != nullptr) {
    for (Index y = 0; y < rebuilt.rows; ++y) std::fill_n(rebuilt.row(y), rebuilt.cols, 0.0F);
  }
  BlockCoder(context, plane, detail).code(io, coded);
  if (coded.empty()) {
    context.forget_band(plane, detail);
    return;
  }
  const float step_size =
      context.params().step(context.level(), plane, static_cast<transform::Orientation>(detail + 1));
  BandPredictor predictor(context, plane, detail);
  ValueCoder value_coder(*context.params().model);
  alignas(64) std::array<std::int32_t, kLargestTile> values;
  walk(context.scan(detail), coded, [&](int diagonal_index, const Diagonal& diagonal) {
    const kernels::Group* logits = predictor.predict(diagonal);
    list_values(diagonal, logits, values.data());
    value_coder.code(io, diagonal, logits, values.data());
    predictor.record(diagonal, values.data());
    if (rebuilt.data == nullptr) return;
    for (const int entry : value_coder) {
      const int column = diagonal.strips[entry / kStrip] + entry % kStrip;
      rebuilt(diagonal_index - 2 * column, column) = static_cast<float>(values[entry]) * step_size;
    }
  });
}

}  // namespace ondelet::codec::lossy
