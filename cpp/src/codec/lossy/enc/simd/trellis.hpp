#pragma once

#include <cstddef>
#include <cstdint>

#include "codec/lossy/simd/network.hpp"

namespace ondelet::kernels {

using codec::lossy::kMaxStates;
using codec::lossy::kTrellises;
using codec::lossy::Trellis;

/// Magnitudes are cut to this many steps.
constexpr float kLargestTarget = 1 << 30;

/// The Viterbi search of one strip.
struct TrellisStrip {
  /// What the best path has cost, less the squared error of leaving everything zero.
  float excess[kStrip];
  /// The cost of the best path to each state, less that of the best of all.
  float costs[kMaxStates][kStrip];
};

/// The maps of one band's quantisation, in steps and zero outside the band.
///
/// The wavelet is not quite orthogonal: the errors of the two samples on each side, across and down, overlap a
/// sample's own. So its target is moved to make up for what is known of theirs.
struct TrellisMaps {
  std::ptrdiff_t stride = 0;
  float overlaps_across[2] = {};
  float overlaps_down[2] = {};
  const float* originals = nullptr;
  float* errors = nullptr;
  float* targets = nullptr;
  /// Bit s says that state s was reached by an odd index. Tracing puts the values chosen in their place.
  std::int32_t* paths = nullptr;
  /// Bit q says that the even index of quantiser q is 0, and not the nearest.
  std::int8_t* zeros = nullptr;
};

/// A diagonal's logits, and what a bit costs in squared steps.
struct Rates {
  const Group* logits = nullptr;
  std::ptrdiff_t stride = 0;
  float lambda = 0;
};

struct QuantizerKernels {
  /// For each of `kTrellises`. Extends every path by one diagonal, and lists the last value of each column's best
  /// path; with one state that is final, and `strips`, `targets`, `paths` and `zeros` are not used.
  void (*advance[3])(const Diagonal& diagonal, const TrellisMaps& maps, const Rates& rates, TrellisStrip* strips,
                     std::int32_t* likely);
  /// Steps back over one diagonal from `states`, one a column.
  void (*trace)(const Diagonal& diagonal, const TrellisMaps& maps, Trellis trellis, std::int32_t* states);
  /// The largest magnitude in some columns of a band, whose rows may be read up to a whole strip.
  float (*peak)(const float* band, std::ptrdiff_t stride, int rows, int columns);
  /// The sum over some diagonals of one strip of how far each target's square passes `floor`.
  float (*surplus)(const float* targets, std::ptrdiff_t stride, int diagonals, float floor);
  /// Divides some diagonals of one strip by a step map, which is 0 outside the band.
  void (*divide)(float* targets, const float* scales, std::ptrdiff_t stride, int diagonals);
};

}  // namespace ondelet::kernels
