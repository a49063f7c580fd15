#pragma once

// What lies past the ends of a signal, and of its two bands, in each Mode.

#include <array>
#include <utility>

#include "ondelet/plane.hpp"
#include "ondelet/wavelet.hpp"

namespace ondelet::transform {

/// One item for the even samples or the low band (0), and one for the odd samples or the high band (1).
template <class Item>
using Pair = std::array<Item, 2>;

/// A wavelet and its rule for borders: by default the one that adds no coefficients.
struct Filtering {
  Wavelet wavelet;
  Mode mode;

  Filtering(const Wavelet& with) : wavelet(with), mode(with.mode()) {}
  Filtering(Wavelet with, Mode rule) : wavelet(std::move(with)), mode(rule) {}

  bool is_critical() const { return mode <= Mode::circular; }
  /// Whether an axis of `size` samples is left as it is, with an empty high band.
  bool skips(Index size) const { return size == 1 && is_critical(); }
  /// The sizes of the low and the high band of `size` samples.
  Pair<Index> band_sizes(Index size) const;
};

/// A value as a weighted sum of stored ones. Unused terms have no weight.
struct Term {
  Index index = 0;
  double weight = 0;
};
using Terms = std::array<Term, 3>;

/// The sample at any position of a signal of `size` samples.
Terms continued_sample(Mode mode, Index size, Index position);

/// The coefficient at any index of the low (0) or high (1) band of a signal of `size` samples.
Term continued_coefficient(Mode mode, Index size, int band, Index index);

}  // namespace ondelet::transform
