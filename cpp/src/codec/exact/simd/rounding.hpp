#pragma once

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels {

/// The key of the multiple 0. Others follow it in order.
constexpr std::uint64_t kZeroKey = std::uint64_t{1} << 63;

struct FloatGrid {
  double step = 0;
  double bound = 0;
  /// NaN if there is none.
  double nodata = 0;
};

struct RoundingKernels {
  /// For float32, and for float64. Moves each sample, given as its zero-extended bits, to the nearest multiple of the
  /// step and sets its key, if that plainly keeps the bound. Any other stays as it is, with a key of 0.
  void (*round[2])(const FloatGrid& grid, std::ptrdiff_t count, std::uint64_t* samples, std::uint64_t* keys);
};

}  // namespace ondelet::kernels
