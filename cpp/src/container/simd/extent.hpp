#pragma once

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels {

/// Which samples count. A sample's key is its bits, exchanged at `flip`, and at `smear` too if its top bit is set.
struct KeyFilter {
  std::uint64_t flip;
  std::uint64_t smear;
  std::uint64_t least;
  std::uint64_t most;
  /// The bits in which a sample must equal `nodata` to be left out; none if there is no such value.
  std::uint64_t nodata_mask;
  std::uint64_t nodata;
};

/// It is empty if least > most.
struct KeySpan {
  std::uint64_t least;
  std::uint64_t most;
  bool met_nodata;
};

/// The arrays are by the logarithm of a sample's bytes.
struct ExtentKernels {
  KeySpan (*span[4])(const KeyFilter& filter, const std::uint8_t* samples, std::ptrdiff_t count);
  void (*replace[4])(std::uint64_t from, std::uint64_t to, std::uint8_t* samples, std::ptrdiff_t count);
};

}  // namespace ondelet::kernels
