#pragma once

// Successive approximation, which EZW and SPIHT share: coefficients as integers, sent from the top bit down.

#include <cstdint>
#include <cstdlib>

#include "methods/wavelet/forest.hpp"
#include "methods/wavelet/symbol_models.hpp"

namespace ondelet::methods {

constexpr int kMaxBitPlanes = 30;

/// The encoder's knowledge of a forest's coefficients. A decoder's is empty.
struct BitPlanes {
  /// By node: the coefficient in units, rounded towards zero.
  LargeVector<std::int32_t> value;
  /// By node: bit p is set if the top bit of some descendant's magnitude is p.
  LargeVector<std::uint32_t> descendant_planes;
  /// The planes that are not all zero.
  int count = 0;

  BitPlanes() = default;
  BitPlanes(const Forest& forest, const float* coefficients, float unit);

  bool reaches(Node node, int plane) const { return std::abs(value[node]) >> plane != 0; }
};

/// The coefficients found significant so far, in order: EZW's subordinate list and SPIHT's list of significant pixels.
class SignificantList {
 public:
  Index size() const { return static_cast<Index>(entries_.size()); }

  /// `magnitude` is the true one in an encoder, and 2^plane in a decoder.
  void add(Node node, int plane, bool negative, std::int32_t magnitude) {
    entries_.push_back({node, magnitude, static_cast<std::int8_t>(plane), negative});
  }

  /// Sends bit `plane` of the first `count` entries.
  template <class Io>
  void refine(Io& io, std::array<AdaptiveBit, 2>& models, int plane, Index count) {
    for (Index i = 0; i < count; ++i) {
      Entry& entry = entries_[i];
      const bool is_first = entry.magnitude >> (plane + 1) == 1;
      entry.magnitude |= static_cast<std::int32_t>(io.bit((entry.magnitude >> plane) & 1, models[is_first])) << plane;
      entry.last_plane = static_cast<std::int8_t>(plane);
    }
  }

  /// Stores the estimate of each significant coefficient.
  void rebuild(const Forest& forest, float unit, float* coefficients) const;
  /// How far those estimates lower the squared error, against zeros.
  double energy_removed(const Forest& forest, float unit, const float* coefficients) const;

 private:
  struct Entry {
    Node node;
    std::int32_t magnitude;
    std::int8_t last_plane;
    bool negative;

    float estimate() const;
  };

  LargeVector<Entry> entries_;
};

}  // namespace ondelet::methods
