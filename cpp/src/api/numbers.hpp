#pragma once

// Single samples, as callers give them and as files store them.

#include <cstdint>
#include <optional>
#include <string>

#include "ondelet/codec.hpp"

namespace ondelet::api {

/// The bits of the sample that stands for `number`, zero-extended. Floats round to their type. Nothing if it is out of
/// range, or has a fraction that the type cannot hold.
std::optional<std::uint64_t> bits_of(const Number& number, SampleType type, int bit_depth);
Number number_of(std::uint64_t bits, SampleType type);
std::string printed(const Number& number);

/// Whether an integer lies within `bit_depth` bits.
template <class T>
constexpr bool fits_depth(T value, int bit_depth) {
  if constexpr (std::is_signed_v<T>) {
    return (value < 0 ? ~value : value) >> (bit_depth - 1) == 0;
  } else {
    return value >> (bit_depth - 1) <= 1;
  }
}

}  // namespace ondelet::api
