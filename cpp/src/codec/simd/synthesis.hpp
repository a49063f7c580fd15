#pragma once

#include <cstddef>

namespace ondelet::kernels {

/// The most floats in a vector.
constexpr std::ptrdiff_t kWidestVector = 16;

/// The rows that one step down a band's columns reads and writes.
struct ColumnStep {
  /// Row n of the low band, and rows n - 1 and n of the high band.
  const float* low = nullptr;
  const float* high_before = nullptr;
  const float* high = nullptr;
  /// What the lifting steps carry from one row to the next: three floats a column, for whole vectors.
  float* carried = nullptr;
  /// They get rows 2n - 3 and 2n - 2.
  float* odd = nullptr;
  float* even = nullptr;
};

/// The inverse 9/7 transform with its four lifting steps in one pass. It gives the lifting engine's bits.
struct SynthesisKernels {
  void (*columns)(const ColumnStep& step, std::ptrdiff_t count);
  /// Entries 2n and 2n + 1 of `out` get samples 2n - 3 and 2n - 2, for n from 0 to `count` rounded up to whole vectors.
  /// The first seven depend on what came before the row, and are wrong. It reads `high` from entry -1.
  void (*row)(const float* low, const float* high, std::ptrdiff_t count, float* out);
};

}  // namespace ondelet::kernels
