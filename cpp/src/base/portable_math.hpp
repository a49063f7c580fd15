#pragma once

// libm's results depend on the CPU. These use exact operations and plain arithmetic only, so they may steer an encoder
// whose bytes must not. Both are good to about 1e-12.

#include <cmath>

namespace ondelet {

constexpr double kLn2 = 0.6931471805599453;
constexpr double kPi = 3.141592653589793;

/// For a positive, finite value.
inline double portable_log2(double value) {
  int exponent = 0;
  const double mantissa = std::frexp(value, &exponent);
  constexpr double kCentre = 0.7071067811865476;
  const double z = (mantissa - kCentre) / (mantissa + kCentre);
  double series = 0;
  for (int k = 15; k >= 1; k -= 2) series = series * z * z + 1.0 / k;
  return exponent - 0.5 + 2 * z * series / kLn2;
}

/// For a power between -1000 and 1000.
inline double portable_exp2(double power) {
  const double whole = std::floor(power + 0.5);
  double series = 1;
  for (int k = 12; k >= 1; --k) series = 1 + series * (power - whole) * kLn2 / k;
  return std::ldexp(series, static_cast<int>(whole));
}

}  // namespace ondelet
