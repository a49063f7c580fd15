#pragma once

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels {

struct ChecksumKernels {
  /// Feeds bytes to the register of a CRC-32C, which is neither inverted before nor after.
  std::uint32_t (*update_crc)(std::uint32_t state, const std::uint8_t* bytes, std::ptrdiff_t count);
};

}  // namespace ondelet::kernels
