#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "codec/lossy/tile_context.hpp"
#include "codec/lossy/value_coder.hpp"

namespace ondelet::codec::lossy {

/// One pass of the context network over a band: for each diagonal, `predict` and then `record`.
class BandPredictor {
 public:
  /// Clears the band's maps.
  BandPredictor(TileContext& context, int plane, int detail);

  /// The logits of each decision: four groups, `kListStride` apart, valid until the next call.
  const kernels::Group* predict(const Diagonal& diagonal);
  void record(const Diagonal& diagonal, const std::int32_t* values);

 private:
  /// Padded by a strip at either end.
  using Sums = std::array<std::int32_t, kLargestTile + 2 * kStrip>;

  /// A running regression on the same band of a plane coded before.
  struct InterplanePrediction {
    const std::int8_t* other = nullptr;
    std::int8_t* map = nullptr;
    alignas(64) Sums cross{};
    alignas(64) Sums power{};
  };

  kernels::ColumnSums columns(Sums& sums) { return {sums.data() + kStrip, spare_.data()}; }

  const kernels::NetworkKernels& network_kernels_;
  const kernels::ContextMapKernels& map_kernels_;
  const Network& network_;
  Index stride_;
  kernels::BandMaps maps_;
  std::vector<const std::int8_t*> taps_;
  /// For each map that is read, a few diagonals past its foremost tap.
  std::vector<const std::int8_t*> ahead_;
  std::vector<std::int16_t> first_biases_;
  std::vector<kernels::NetworkLayer> layers_;
  Scratch scratch_;
  /// Two lists of groups, which the layers read and write in turn.
  std::array<std::vector<kernels::Group*>, 2> lists_;
  std::array<InterplanePrediction, kMaxPlanes - 1> interplane_;
  alignas(64) Sums energy_{};
  alignas(64) Sums spare_{};
};

}  // namespace ondelet::codec::lossy
