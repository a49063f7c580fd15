#pragma once

// What the encoder and the decoder share of predictor.hpp.

#include <type_traits>

#include "codec/fastest/simd/lanes.hpp"
#include "codec/fastest/simd/predictor.hpp"

namespace ondelet::kernels::fastest {
namespace {

template <class T>
class Taps {
 public:
  using V = Lanes<T>;
  using Signed = std::make_signed_t<T>;

  Taps(const KeyPlane<T>& plane, const Predictor& predictor)
      : shift_(predictor.shift), half_((1U << predictor.shift) / 2), count_(plane.reference_count), cols_(plane.cols) {
    for (int tap = 0; tap < kOwnTaps + count_ * kReferenceTaps; ++tap) {
      weights_[tap] = all(static_cast<T>(predictor.weights[tap]));
    }
    for (int i = 0; i < count_; ++i) references_[i] = plane.references[i];
    // No difference from N needs to be formed, since the sums wrap around.
    for (int tap = 0; tap < kOwnTaps; ++tap) north_weight_ -= weights_[tap];
  }

  V rounding() const { return all(static_cast<T>(half_)); }

  /// The rounding and the references' terms, for the keys from `at` on.
  V outside(std::ptrdiff_t at) const {
    V sum = rounding();
#pragma GCC unroll 2
    for (int i = 0; i < kMaxReferences; ++i) {
      if (i >= count_) break;
      const T* const centre = references_[i] + at;
      const V north = load_lanes(centre - cols_);
      const V* const weights = weights_ + kOwnTaps + i * kReferenceTaps;
      sum += weights[0] * (load_lanes(centre) - north) + weights[1] * (load_lanes(centre - 1) - north) +
             weights[2] * (load_lanes(centre - cols_ - 1) - north);
    }
    return sum;
  }

  /// The prediction less N. The terms that a decoder learns last are added last.
  V change(V outside, V w, V ne, V nw, V ww, V nn, V n) const {
    const V early = outside + weights_[2] * nw + weights_[3] * ww + weights_[4] * nn + north_weight_ * n;
    return bit_cast<V>(bit_cast<Lanes<Signed>>(early + weights_[0] * w + weights_[1] * ne) >> shift_);
  }

  /// The same in the first row or column, whose one neighbour lies `back` keys before.
  T edge_change(std::ptrdiff_t at, std::ptrdiff_t back) const {
    std::uint32_t sum = half_;
    for (int i = 0; i < count_; ++i) {
      const std::uint32_t weight = weights_[kOwnTaps + i * kReferenceTaps][0];
      sum += weight * static_cast<std::uint32_t>(references_[i][at] - references_[i][at - back]);
    }
    return static_cast<T>(static_cast<Signed>(sum) >> shift_);
  }

 private:
  V weights_[kMaxTaps];
  V north_weight_{};
  const T* references_[kMaxReferences] = {};
  int shift_;
  std::uint32_t half_;
  int count_;
  std::ptrdiff_t cols_;
};

}  // namespace
}  // namespace ondelet::kernels::fastest
