#pragma once

#include <cstdint>

#include "codec/lossy/enc/simd/trellis.hpp"
#include "codec/lossy/tile_context.hpp"

namespace ondelet::codec::lossy {

/// The inner products of 9/7's low and high synthesis functions with the next and the next but one of their band,
/// over their squared norms. A test works them out from the transform.
constexpr float kOverlaps[2][2] = {{0.058F, -0.053F}, {-0.070F, 0.056F}};

/// The encoder's own choices, none of which the decoder needs. Costs are in squared steps.
struct QuantizerTuning {
  /// The Lagrange multiplier: what a bit costs.
  float lambda = 0;
  /// A block is left out unseen unless the squares of its coefficients pass `floor` by `min_surplus` in all.
  float floor = 0;
  float min_surplus = 0;
  /// Each further search knows the errors of the one before.
  int searches = 1;
  /// How much of its neighbours' errors a coefficient makes up for: see `kernels::TrellisMaps`.
  float feedback = 0.85F;
  /// What a block must gain to be worth the time that decoding it takes.
  float min_block_gain = 0;
};

/// Chooses the values of a tile's bands, and the blocks that are worth coding.
class BandQuantizer {
 public:
  BandQuantizer(TileContext& context, const QuantizerTuning& tuning);

  /// Returns the blocks to code. It may use the band's maps, which a `BandPredictor` clears again.
  Blocks quantize(int plane, int detail, PlaneView<const float> coefficients);
  /// Lists the values of a diagonal of those blocks. Without a trellis they are chosen only now, by their `logits`.
  void list_values(const Diagonal& diagonal, const kernels::Group* logits, std::int32_t* values) const;

 private:
  /// Returns the strips that were worth laying out, as a mask.
  std::uint32_t load(int plane, int detail, PlaneView<const float> coefficients);
  void search_trellis(int plane, int detail, Blocks& blocks);

  TileContext& context_;
  const QuantizerTuning& tuning_;
  const kernels::QuantizerKernels& kernels_;
  int trellis_;
  Scratch scratch_;
  float* originals_;
  kernels::TrellisMaps maps_;
};

}  // namespace ondelet::codec::lossy
