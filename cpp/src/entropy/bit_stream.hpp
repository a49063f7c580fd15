#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "base/check.hpp"
#include "ondelet/array.hpp"

namespace ondelet::entropy {

/// Plain bits, the highest of each byte first. The last byte is filled with zeros.
class BitWriter {
 public:
  void bit(bool value) { append(value, 1); }
  /// The low `count` bits of `value`, up to 64, the highest first.
  void bits(std::uint64_t value, int count) {
    if (count > 32) append(value >> 32, count - 32);
    append(value, std::min(count, 32));
  }

  Index bit_count() const { return 8 * static_cast<Index>(bytes_.size()) + pending_count_; }
  Bytes finish() {
    const Index size = (bit_count() + 7) / 8;
    append(0, 32);
    bytes_.resize(size);
    return std::move(bytes_);
  }

 private:
  /// Up to 32 bits. They wait at the low end of `pending_` until there are 32.
  void append(std::uint64_t value, int count) {
    pending_ = pending_ << count | (value & ((std::uint64_t{1} << count) - 1));
    pending_count_ += count;
    if (pending_count_ < 32) return;
    pending_count_ -= 32;
    for (int shift = 24; shift >= 0; shift -= 8) {
      bytes_.push_back(static_cast<std::uint8_t>(pending_ >> (pending_count_ + shift)));
    }
  }

  Bytes bytes_;
  std::uint64_t pending_ = 0;
  int pending_count_ = 0;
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

  /// The next `count` bits, up to 16, without taking them. There must be 24 left.
  std::uint32_t peek(int count) const {
    const std::uint8_t* next = bytes_.data + (position_ >> 3);
    const std::uint32_t window = next[0] << 16 | next[1] << 8 | next[2];
    return (window << (position_ & 7) & 0xFFFFFF) >> (24 - count);
  }
  void skip(int count) { position_ += count; }

  Index bits_left() const { return 8 * bytes_.size - position_; }

 private:
  ByteView bytes_;
  Index position_ = 0;
};

}  // namespace ondelet::entropy
