#pragma once

#include <cstdint>
#include <vector>

#include "base/task_context.hpp"

namespace ondelet::rd {

/// Trellis-coded quantisation of a sequence (Marcellin and Fischer 1990), on the one-dimensional codes of Ungerboeck
/// (1987). In half steps, an even state rebuilds index k at 2k and an odd one at 2k - sgn k. The parity of k chooses
/// the next state, and the first state is 0.
class TrellisQuantizer {
 public:
  static bool exists(int states) { return states == 4 || states == 8 || states == 16 || states == 32; }

  TrellisQuantizer(int states, double step);

  /// The indices of least squared error + λ bits, where the bits are those of the indices' own histogram. No value may
  /// reach 2^30 - 2 steps.
  std::vector<std::int32_t> quantize(const std::vector<double>& values, double lambda,
                                     const TaskContext& context) const;

  /// The value of an index in `state`, which is moved on.
  double dequantize(std::int32_t index, int& state) const;

 private:
  template <int kStates>
  class Viterbi;

  int states_;
  double half_step_;
};

}  // namespace ondelet::rd
