#pragma once

#include <cstdint>
#include <utility>

#include "base/check.hpp"
#include "ondelet/array.hpp"

namespace ondelet::entropy {

/// Plain bits, the highest of each byte first. The last byte is filled with zeros.
class BitWriter {
 public:
  void bit(bool value) {
    if (count_ % 8 == 0) bytes_.push_back(0);
    bytes_.back() |= static_cast<int>(value) << (7 - count_ % 8);
    ++count_;
  }
  /// The low `count` bits of `value`, up to 64, the highest first.
  void bits(std::uint64_t value, int count) {
    while (count-- > 0) bit((value >> count) & 1);
  }

  Index bit_count() const { return count_; }
  Bytes finish() { return std::move(bytes_); }

 private:
  Bytes bytes_;
  Index count_ = 0;
};

/// Reads what `BitWriter` wrote, and throws `DecodeError` rather than pass the end.
class BitReader {
 public:
  explicit BitReader(ByteView bytes) : bytes_(bytes) {}

  bool bit() {
    check_bitstream(bits_left() > 0, "a code runs past the end of its data");
    const bool value = (bytes_.data[position_ >> 3] >> (7 - (position_ & 7))) & 1;
    ++position_;
    return value;
  }
  std::uint64_t bits(int count) {
    std::uint64_t value = 0;
    while (count-- > 0) value = value << 1 | static_cast<std::uint64_t>(bit());
    return value;
  }

  Index bits_left() const { return 8 * bytes_.size - position_; }

 private:
  ByteView bytes_;
  Index position_ = 0;
};

}  // namespace ondelet::entropy
