#pragma once

#include <array>
#include <cstdint>

#include "codec/lossy/diagonal_scan.hpp"
#include "codec/lossy/logit.hpp"
#include "codec/lossy/simd/trellis_states.hpp"

namespace ondelet::codec::lossy {

/// The distance between the groups of a list of network inputs or outputs. The extra strip spares the cache's sets.
constexpr Index kListStride = kLargestTile + kStrip;

/// Turns the quantised values of a band into decisions and back, one diagonal after another.
class ValueCoder {
 public:
  explicit ValueCoder(const Model& model);

  /// `logits` is the network's output. `values` is a list, which must come zeroed to a reader.
  void code(SymbolWriter& writer, const Diagonal& diagonal, const kernels::Group* logits, std::int32_t* values);
  void code(SymbolReader& reader, const Diagonal& diagonal, const kernels::Group* logits, std::int32_t* values);

  /// The entries of the last diagonal's nonzero values.
  const int* begin() const { return nonzeros_.data(); }
  const int* end() const { return nonzeros_.data() + count_; }

 private:
  template <class Io>
  void code_diagonal(Io& io, const Diagonal& diagonal, const kernels::Group* logits, std::int32_t* values);
  template <class Io>
  void code_indices(Io& io, const Diagonal& diagonal, const kernels::Group* logits, std::int32_t* values);

  const kernels::TrellisStateKernels& kernels_;
  Trellis trellis_;
  bool adapts_logits_;
  int count_ = 0;
  /// How far this band is from the model, in the logits that an index passes 0, 1, 2 and 3, and of its tail.
  std::array<std::int32_t, 5> logit_bias_{};
  alignas(64) std::array<std::int32_t, kLargestTile> states_{};
  alignas(64) std::array<kernels::Group, 2 * kListStride> selected_;
  std::array<int, kLargestTile> nonzeros_;
};

}  // namespace ondelet::codec::lossy
