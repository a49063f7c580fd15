#pragma once

#include <cstddef>

#include "codec/lossy/format.hpp"

namespace ondelet::kernels {

using codec::lossy::kStrip;

/// One diagonal of the scan: the samples (t - 2x, x), which are neighbours in memory. Lists of values that belong
/// to it hold `kStrip` entries for each of its strips.
struct Diagonal {
  /// Where column 0 would be in a map.
  std::ptrdiff_t offset = 0;
  /// The columns that lie inside the band.
  int first = 0;
  int end = 0;
  /// The first column of each strip at work, ascending.
  const int* strips = nullptr;
  int count = 0;
};

}  // namespace ondelet::kernels
