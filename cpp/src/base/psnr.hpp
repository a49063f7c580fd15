#pragma once

// How coders measure themselves against a target. The public `psnr` takes any type, and is their independent check.

#include <cstdint>
#include <limits>

#include "base/portable_math.hpp"
#include "ondelet/plane.hpp"

namespace ondelet {

/// Exact, for rows of samples of up to 16 bits.
inline std::uint64_t squared_error(const std::int32_t* a, const std::int32_t* b, Index count) {
  std::uint64_t sum = 0;
  for (Index i = 0; i < count; ++i) {
    const auto difference = static_cast<std::uint32_t>(a[i] - b[i]);
    sum += difference * difference;
  }
  return sum;
}

/// The PSNR in dB of `samples` whose squared errors add up to `error`, with a peak of 2^bit_depth - 1. It is the same
/// on every CPU, and low by a hair, so that a target which it meets is met whichever logarithm checks it.
inline double psnr_floor(double error, Index samples, int bit_depth) {
  constexpr double kDecibelsInOctave = 3.010299956639812;
  constexpr double kMargin = 1e-9;
  if (error == 0) return std::numeric_limits<double>::infinity();
  const double peak = (1 << bit_depth) - 1;
  return kDecibelsInOctave * portable_log2(peak * peak * static_cast<double>(samples) / error) - kMargin;
}

}  // namespace ondelet
