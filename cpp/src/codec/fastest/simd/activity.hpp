#pragma once

// What the encoder and the decoder share of contexts.hpp. A vector of 16-bit magnitudes is also read as 32-bit pairs,
// each with an even column in its low half and an odd one in its high half.

#include "codec/fastest/simd/contexts.hpp"
#include "codec/fastest/simd/lanes.hpp"

namespace ondelet::kernels::fastest {
namespace {

using Shorts = Lanes<std::uint16_t>;
using Pairs = Lanes<std::uint32_t>;
using Ints = Lanes<std::int32_t>;
using Floats = Lanes<float>;

/// The columns in a vector.
constexpr int kSpan = kCount<std::uint16_t>;
/// The activity that marks an absent value. It gives context 0.
constexpr std::uint16_t kAbsent = 1;

/// Calls `work(x, i)` for each vector of the row's blocks, with its first column and its place in a pass.
template <class Work>
inline void for_each_span(const CodedRow& row, Work work) {
  const std::int32_t* const lefts = row.lefts;
  for (int block = 0, blocks = row.blocks; block < blocks; ++block) {
    for (int x = 0; x < kBlockCols; x += kSpan) work(lefts[block] + x, (block * kBlockCols + x) / 2);
  }
}

inline Shorts spread(const Weight& weight) {
  std::uint32_t both = 0;
  __builtin_memcpy(&both, &weight, sizeof both);
  return bit_cast<Shorts>(all(both));
}

/// The activities of one row, but for the terms of the row itself.
class RowActivity {
 public:
  RowActivity(const ValuePlane& plane, std::ptrdiff_t y)
      : bias_(spread(plane.weights.bias)),
        above_(spread(plane.weights.above)),
        diagonal_(spread(plane.weights.diagonal)),
        far_(spread(plane.weights.far)),
        second_(spread(plane.weights.second)),
        parent_weight_(spread(plane.weights.parent)),
        pitch_(plane.pitch),
        row_(plane.magnitudes + y * pitch_),
        parent_(plane.parent == nullptr ? nullptr : plane.parent + y / 2 * plane.parent_pitch),
        absent_(plane.absent == nullptr ? nullptr : plane.absent + y * pitch_),
        cols_(plane.cols) {
    for (int guide = 0; guide < kMaxGuides; ++guide) {
      if (plane.guides[guide] == nullptr) continue;
      guide_weights_[guide_count_] = spread(plane.weights.guides[guide]);
      guides_[guide_count_++] = plane.guides[guide] + y * pitch_;
    }
  }

  Pairs at(int x) const {
    const std::uint16_t* up = row_ + x - pitch_;
    const std::uint16_t* top = up - pitch_;
    Shorts sum = bias_ + above_ * load_lanes(up) + diagonal_ * (load_lanes(up - 1) + load_lanes(up + 1)) +
                 far_ * (load_lanes(up - 2) + load_lanes(up + 2)) +
                 second_ * (load_lanes(top - 1) + load_lanes(top) + load_lanes(top + 1));
#pragma GCC unroll 4
    for (int i = 0; i < kMaxGuides; ++i) {
      if (i >= guide_count_) break;
      sum += guide_weights_[i] * load_lanes(guides_[i] + x);
    }
    if (parent_ != nullptr) {
      const Shorts parents = load_lanes(parent_ + (x >> 1));
      sum += parent_weight_ * shuffle<Interleave<0>>(parents, parents);
    }
    if (x + kSpan > cols_) {
      sum = lane_numbers<std::int16_t>() < static_cast<std::int16_t>(cols_ - x) ? sum : all(kAbsent);
    }
    if (absent_ != nullptr) sum = widen_bytes<std::uint16_t>(absent_ + x) == 0 ? sum : all(kAbsent);
    return bit_cast<Pairs>(sum);
  }

 private:
  Shorts bias_, above_, diagonal_, far_, second_, parent_weight_;
  Shorts guide_weights_[kMaxGuides];
  std::ptrdiff_t pitch_;
  const std::uint16_t* row_;
  const std::uint16_t* parent_;
  const std::uint16_t* guides_[kMaxGuides] = {};
  int guide_count_ = 0;
  const std::uint8_t* absent_;
  int cols_;
};

/// The activities of the odd columns from `at` on, given their partial sums and the even magnitudes.
inline Pairs odd_activity(Pairs partial, const std::uint16_t* at, Shorts beside) {
  const auto both = bit_cast<Pairs>((load_lanes(at) + load_lanes(at + 2)) * beside);
  return partial == kAbsent ? partial : partial + both;
}
/// Keeps only the even columns.
inline Shorts beside_of(const ValuePlane& plane) { return spread({plane.weights.beside, 0}); }

/// Half octaves are a float's exponent and first bit.
inline void store_contexts(std::uint8_t* contexts, Pairs activity) {
  store_bytes(contexts, (bit_cast<Ints>(__builtin_convertvector(bit_cast<Ints>(activity), Floats)) >> 22) - 2 * 127);
}

class MagnitudeOf {
 public:
  explicit MagnitudeOf(const ValuePlane& plane)
      : rounding_(all((std::uint32_t{1} << plane.shift) - 1)),
        cap_(all<std::uint32_t>(plane.cap)),
        shift_(plane.shift) {}

  Pairs operator()(Ints value) const {
    const auto sign = bit_cast<Pairs>(value >> 31);
    return min(((bit_cast<Pairs>(value) ^ sign) - sign + rounding_) >> shift_, cap_);
  }

 private:
  Pairs rounding_;
  Pairs cap_;
  int shift_;
};

}  // namespace
}  // namespace ondelet::kernels::fastest
