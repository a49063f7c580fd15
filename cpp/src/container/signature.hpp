#pragma once

#include <array>
#include <cstdint>

#include "ondelet/plane.hpp"

namespace ondelet::container {

constexpr std::array<std::uint8_t, 4> kSignature = {0x89, 'O', 'N', 'D'};
constexpr int kFormatVersion = 1;
/// The signature and the version.
constexpr Index kPreambleBytes = kSignature.size() + 1;

}  // namespace ondelet::container
