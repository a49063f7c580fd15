#pragma once

#include <cstdint>
#include <type_traits>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "ondelet/array.hpp"

namespace ondelet::container {

constexpr Index varint_size(std::uint64_t value) { return ceil_div(bit_width(value | 1), 7); }

/// Writes the plain fields of headers. Fixed widths are little-endian; varints hold seven bits a byte, low ones first.
class ByteWriter {
 public:
  void fixed(std::uint64_t value, int bytes) {
    for (int i = 0; i < bytes; ++i) bytes_.push_back(static_cast<std::uint8_t>(value >> (8 * i)));
  }
  void varint(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7) fixed(value | 0x80, 1);
    fixed(value, 1);
  }
  void signed_varint(std::int64_t value) { varint(zigzag(value)); }
  void append(ByteView bytes) { bytes_.insert(bytes_.end(), bytes.data, bytes.data + bytes.size); }

  Index size() const { return static_cast<Index>(bytes_.size()); }
  Bytes finish() { return std::move(bytes_); }

 private:
  Bytes bytes_;
};

/// Reads what `ByteWriter` wrote, and throws `DecodeError` rather than pass the end.
class ByteReader {
 public:
  explicit ByteReader(ByteView bytes) : rest_(bytes) {}

  ByteView take(Index count) {
    check_bitstream(count >= 0 && count <= rest_.size, "a field runs past the end of its data");
    const ByteView taken(rest_.data, count);
    rest_ = {rest_.data + count, rest_.size - count};
    return taken;
  }
  std::uint64_t fixed(int bytes) {
    const ByteView field = take(bytes);
    std::uint64_t value = 0;
    for (int i = 0; i < bytes; ++i) value |= std::uint64_t{field.data[i]} << (8 * i);
    return value;
  }
  std::uint64_t varint() {
    std::uint64_t value = 0;
    for (int shift = 0;; shift += 7) {
      const std::uint64_t byte = fixed(1);
      check_bitstream(shift < 63 || byte <= 1, "a number is too long");
      value |= (byte & 0x7F) << shift;
      if (byte < 0x80) return value;
    }
  }
  std::int64_t signed_varint() { return unzigzag(varint()); }
  /// A varint that must lie in [least, most]; `fault` says what is wrong otherwise.
  template <class Integer = Index>
  Integer bounded(std::common_type_t<Integer> least, std::common_type_t<Integer> most, const char* fault) {
    const std::uint64_t value = varint();
    check_bitstream(most >= 0 && value <= static_cast<std::uint64_t>(most) && static_cast<Integer>(value) >= least,
                    fault);
    return static_cast<Integer>(value);
  }

  ByteView rest() const { return rest_; }

 private:
  ByteView rest_;
};

}  // namespace ondelet::container
