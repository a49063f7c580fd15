#pragma once

// From samples to keys. A `Word` is uint16_t for samples of 8 and 16 bits, and otherwise as wide as a sample.

#include "codec/fastest/simd/samples.hpp"

namespace ondelet::kernels::fastest {

/// It is empty if least > most.
struct KeyRange {
  std::uint64_t least;
  std::uint64_t most;
};

/// Floats go to the nearest multiple of `spacing`, unless that is over 2^51 of them, moves them by more than `bound`,
/// or leads to or from `nodata`. With a bound of zero, their bits must not change.
struct FloatRounding {
  double spacing;
  double bound;
  /// NaN for none.
  double nodata;
};

/// Arrays have room for 8 more than `count`, and there the words repeat the last.
template <class Word>
struct KeyKernels {
  /// Samples of `bytes` each that lie `stride` bytes apart, zero-extended.
  void (*gather)(const std::uint8_t* samples, int bytes, std::ptrdiff_t stride, std::ptrdiff_t count, Word* words);
  /// In place, for any kind of numbering but multiples.
  KeyRange (*number)(const Numbering& numbering, Word* words, std::ptrdiff_t count);
  /// Sets `absent` to 1 for the floats that stay as they are, whose keys mean nothing. Returns whether there are any.
  bool (*number_multiples)(const FloatRounding& rounding, const Word* words, std::ptrdiff_t count, std::uint32_t* low,
                           std::uint32_t* high, std::uint8_t* absent, KeyRange& range);
  /// Rounds floats in place.
  void (*round)(const FloatRounding& rounding, Word* words, std::ptrdiff_t count);
  /// The bits that are set in any word.
  Word (*bits_in_use)(const Word* words, std::ptrdiff_t count);
  /// Each gives the low bits of (word - base) >> shift.
  void (*to_16)(const Word* words, std::ptrdiff_t count, Word base, std::uint16_t* keys);
  void (*to_32)(const Word* words, std::ptrdiff_t count, Word base, int shift, std::uint32_t* keys);
};

}  // namespace ondelet::kernels::fastest
