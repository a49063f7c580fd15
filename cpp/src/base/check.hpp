#pragma once

#include <sstream>
#include <string>

#include "ondelet/error.hpp"
#include "ondelet/plane.hpp"

namespace ondelet {

/// The parts, printed one after another.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

/// Refuses a caller's argument: `require(n > 0, "levels=", n, ": must be positive")`.
template <class... Parts>
void require(bool condition, const Parts&... message) {
  if (!condition) throw ArgumentError(text(message...));
}

/// Refuses what a file says.
inline void check_bitstream(bool condition, const char* fault) {
  if (!condition) throw DecodeError(std::string("damaged file: ") + fault);
}

inline Index checked_product(Index a, Index b) {
  Index product = 0;
  if (__builtin_mul_overflow(a, b, &product)) throw LimitError("a size is too large to address");
  return product;
}

}  // namespace ondelet
