#pragma once

#include <algorithm>
#include <array>

#include "codec/lossy/band_predictor.hpp"
#include "codec/lossy/block_coder.hpp"
#include "codec/lossy/value_coder.hpp"

namespace ondelet::codec::lossy {

inline void clear_details(const Bands& bands) {
  for (int band = transform::kHL; band <= transform::kHH; ++band) {
    const PlaneView<float>& detail = bands[band];
    for (Index y = 0; y < detail.rows && detail.data != nullptr; ++y) std::fill_n(detail.row(y), detail.cols, 0.0F);
  }
}

/// Codes which blocks of a band hold values. A reader adds to `coded`.
template <class Io>
void code_blocks(Io& io, TileContext& context, int plane, int detail, Blocks& coded) {
  if (!context.params().is_version_0()) {
    // An empty band is the set bit, so that a tile without values needs no bytes.
    const int before = plane * kDetails + detail - 1;
    const bool after_empty = before >= 0 && context.coded(before / kDetails, before % kDetails).empty();
    if (io.bit(coded.empty(), kEmptyBandProbabilities[after_empty])) return;
  }
  BlockCoder(context, plane, detail).code(io, coded);
}

/// Codes the values of a band's blocks, and puts them into `rebuilt`, which comes zeroed or without data.
/// `list_values(diagonal, logits, list)` gives the values to write. Once `is_sound()` fails, the rest are left zero.
template <class Io, class ListValues, class IsSound>
void code_values(Io& io, TileContext& context, int plane, int detail, const Blocks& coded, PlaneView<float> rebuilt,
                 ListValues list_values, IsSound is_sound) {
  if (coded.empty()) {
    context.forget_band(plane, detail);
    return;
  }
  const float step = context.params().step(context.level(), plane, static_cast<transform::Orientation>(detail + 1));
  const float* const scales = context.skewed_scales(plane);
  BandPredictor predictor(context, plane, detail);
  ValueCoder value_coder(*context.params().model);
  alignas(64) std::array<std::int32_t, kLargestTile> values;
  bool sound = true;
  walk(context.scan(detail), coded, [&](int diagonal_index, const Diagonal& diagonal) {
    if (!sound) return;
    const kernels::Group* logits = predictor.predict(diagonal);
    list_values(diagonal, logits, values.data());
    value_coder.code(io, diagonal, logits, values.data());
    sound = is_sound();
    if (!sound) return;
    predictor.record(diagonal, values.data());
    if (rebuilt.data == nullptr) return;
    for (const int entry : value_coder) {
      const int column = diagonal.strips[entry / kStrip] + entry % kStrip;
      const float value = static_cast<float>(values[entry]) * step;
      rebuilt(diagonal_index - 2 * column, column) =
          scales != nullptr ? value * scales[diagonal.offset + column] : value;
    }
  });
}

}  // namespace ondelet::codec::lossy
