#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>

#include "ondelet/error.hpp"
#include "ondelet/plane.hpp"

namespace ondelet {

/// A word or a number of a message. Messages are put together out of line, which spares each caller a stream's code.
class TextPart {
 public:
  template <class T>
  explicit TextPart(const T& value) {
    if constexpr (std::is_same_v<T, char>) {
      words_ = {&value, 1};
    } else if constexpr (std::is_floating_point_v<T>) {
      kind_ = kReal;
      real_ = value;
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      kind_ = std::is_signed_v<T> ? kSigned : kUnsigned;
      whole_ = static_cast<std::uint64_t>(+value);
    } else {
      words_ = value;
    }
  }

  static std::string joined(std::initializer_list<TextPart> parts);
  [[noreturn]] static void refuse(std::initializer_list<TextPart> parts);

 private:
  enum Kind { kWords, kSigned, kUnsigned, kReal };

  Kind kind_ = kWords;
  union {
    std::string_view words_{};
    std::uint64_t whole_;
    double real_;
  };
};

/// The parts, printed one after another.
template <class... Parts>
std::string text(const Parts&... parts) {
  return TextPart::joined({TextPart(parts)...});
}

/// Refuses a caller's argument: `require(n > 0, "levels=", n, ": must be positive")`.
template <class... Parts>
void require(bool condition, const Parts&... message) {
  if (!condition) TextPart::refuse({TextPart(message)...});
}

[[noreturn]] void refuse_bitstream(const char* fault);

/// Refuses what a file says.
inline void check_bitstream(bool condition, const char* fault) {
  if (!condition) refuse_bitstream(fault);
}

/// Throws `LimitError` if the product does not fit.
Index checked_product(Index a, Index b);

}  // namespace ondelet
