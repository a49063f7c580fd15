#pragma once

#include <vector>

#include "methods/wavelet/forest.hpp"
#include "ondelet/transforms.hpp"

namespace ondelet::coding {

/// The bands of any transform, laid out and linked as the zerotree coders need them.
///
/// A band's parent is the band of the same orientation one octave coarser, or else the low band. A coefficient's parent
/// is the one at its own place there: at half its index along each axis, or on a skewed lattice the nearest.
class CoefficientTrees {
 public:
  explicit CoefficientTrees(const Coefficients& coefficients);

  const methods::CoefficientLayout& layout() const { return layout_; }
  const methods::Forest& forest() const { return forest_; }

  /// By place: each value, times its band's norm and 2^-exponent.
  std::vector<float> gather(const Coefficients& coefficients, int exponent) const;
  /// Undoes `gather`.
  void scatter(const std::vector<float>& placed, int exponent, Coefficients& coefficients) const;

 private:
  /// A band's view, with the axes that were not transformed first.
  template <class View>
  View arranged(View band) const;

  std::vector<std::int32_t> lay_out();
  std::vector<Index> separable_parents(const Coefficients& coefficients) const;
  std::vector<Index> lattice_parents(const Coefficients& coefficients) const;

  std::vector<int> axis_order_;
  bool is_complex_ = false;
  std::vector<std::vector<Index>> shapes_;
  /// Coefficients are numbered band by band. This has each band's first, and then the total.
  std::vector<Index> starts_{0};
  methods::CoefficientLayout layout_{0, 0, 1};
  std::vector<std::int32_t> places_;
  methods::Forest forest_;
};

}  // namespace ondelet::coding
