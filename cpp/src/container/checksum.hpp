#pragma once

#include <cstdint>

#include "ondelet/array.hpp"

namespace ondelet::container {

constexpr int kChecksumBytes = 4;

/// The CRC-32C of `bytes`; given that of what came `before`, the CRC-32C of both.
std::uint32_t checksum(ByteView bytes, std::uint32_t before = 0);

/// Appends the checksum of `bytes` from `start` on.
void seal(Bytes& bytes, Index start);
/// Whether `bytes` end with the checksum of all before it.
bool is_sealed(ByteView bytes);

}  // namespace ondelet::container
