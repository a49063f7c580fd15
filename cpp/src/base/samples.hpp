#pragma once

// From a `SampleType` to a C++ type, and between samples and doubles.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

#include "ondelet/array.hpp"

namespace ondelet {

/// An IEEE half-precision float. Conversions round to the nearest, ties to even.
struct Half {
  std::uint16_t bits = 0;

  Half() = default;
  explicit Half(double value) : bits(std::signbit(value) ? 0x8000 : 0) {
    const double size = std::abs(value);
    if (!(size < 65520)) {
      bits |= std::isnan(value) ? 0x7E00 : 0x7C00;
      return;
    }
    const auto word_of = [](double number) {
      std::int64_t word = 0;
      std::memcpy(&word, &number, sizeof word);
      return word;
    };
    const int exponent = size < 0x1p-14 ? -14 : static_cast<int>(word_of(size) >> 52) - 1023;
    // The last place of this double is that of the result, so adding it rounds. A mantissa that rounds up to 2048
    // carries into the exponent.
    const double rounder = 0x1p28 * (1 << (exponent + 14));
    bits |= ((exponent + 14) << 10) + static_cast<int>(word_of(size + rounder) - word_of(rounder));
  }
  explicit operator double() const {
    const int exponent = (bits >> 10) & 31;
    const int mantissa = bits & 1023;
    using Limits = std::numeric_limits<double>;
    const double size = exponent == 31  ? (mantissa == 0 ? Limits::infinity() : Limits::quiet_NaN())
                        : exponent == 0 ? mantissa * 0x1p-24
                                        : (mantissa + 1024) * 0x1p-25 * (1 << exponent);
    return bits & 0x8000 ? -size : size;
  }
};

/// Calls `visit(T{})` for the C++ type T of the samples. Booleans are visited as bytes.
template <class Visit>
decltype(auto) visit_sample_type(SampleType type, const Visit& visit) {
  // NOLINTBEGIN(bugprone-branch-clone)
  switch (type) {
    case SampleType::int8:
      return visit(std::int8_t{});
    case SampleType::uint16:
      return visit(std::uint16_t{});
    case SampleType::int16:
      return visit(std::int16_t{});
    case SampleType::uint32:
      return visit(std::uint32_t{});
    case SampleType::int32:
      return visit(std::int32_t{});
    case SampleType::uint64:
      return visit(std::uint64_t{});
    case SampleType::int64:
      return visit(std::int64_t{});
    case SampleType::float16:
      return visit(Half{});
    case SampleType::float32:
      return visit(float{});
    case SampleType::float64:
      return visit(double{});
    default:
      return visit(std::uint8_t{});
  }
  // NOLINTEND(bugprone-branch-clone)
}

template <class T>
T load_sample(const void* source) {
  T value;
  std::memcpy(static_cast<void*>(&value), source, sizeof value);
  return value;
}

template <class T>
void store_sample(void* target, T value) {
  std::memcpy(target, &value, sizeof value);
}

/// The T nearest to `value`. Integers stop at the ends of their range, and NaN becomes the lowest.
template <class T>
T saturated(double value) {
  if constexpr (std::is_integral_v<T>) {
    using Limits = std::numeric_limits<T>;
    if (!(value > static_cast<double>(Limits::min()))) return Limits::min();
    return value < static_cast<double>(Limits::max()) ? static_cast<T>(std::nearbyint(value)) : Limits::max();
  } else {
    return static_cast<T>(value);
  }
}

/// The bits of a sample.
constexpr int full_depth(SampleType type) {
  return type == SampleType::boolean ? 1 : 8 * static_cast<int>(size_of(type));
}

/// NumPy's name for the type.
constexpr const char* name_of(SampleType type) {
  constexpr const char* kNames[] = {"bool",  "uint8",  "int8",  "uint16",  "int16",   "uint32",
                                    "int32", "uint64", "int64", "float16", "float32", "float64"};
  return kNames[static_cast<int>(type)];
}

}  // namespace ondelet
