#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "base/assert.hpp"
#include "ondelet/array.hpp"

namespace ondelet::entropy {

/// Probabilities are fractions of 2^16.
constexpr int kProbabilityBits = 16;
constexpr std::uint32_t kCertain = 1U << kProbabilityBits;

/// The project's one adaptive arithmetic coder.
///
/// The symbols so far select an interval of [0, 1). Its leading digits are in `bytes_`, and [low, low + range) is the
/// rest, in units of the 64th bit after them. A symbol keeps its share of the range, and a set bit has the lower part.
/// Once the range is under 2^32, the top 32 bits of `low` move to `bytes_` and both are scaled by 2^32; refilling so
/// seldom keeps the only branch of a decision rare. So 2^32 <= range between symbols, and no share is empty.
///
/// low + range may pass 2^64, so adding to `low` can carry into the bytes already written. The interval only shrinks
/// and is shorter than 2^64, so that happens at most once between two refills, and never runs past the first byte.
class RangeEncoder {
 public:
  /// `one` is the probability that the bit is set, from 1 to kCertain - 1.
  void encode_bit(bool bit, std::uint32_t one) {
    ONDELET_ASSERT(0 < one && one < kCertain);
    // With bound = (range >> 16) * one, a set bit keeps [0, bound) and a clear one [bound, range). `change` is the
    // bound, negated for a clear bit: the sign is put on `one`, so as not to lengthen the chain from range to range.
    const std::uint64_t clear = static_cast<std::uint64_t>(bit) - 1;
    const std::uint64_t change = (range_ >> kProbabilityBits) * ((one ^ clear) - clear);
    narrow((0 - change) & clear, (range_ & clear) + change);
  }

  /// The symbol that owns [start, start + width) of 2^total_bits, with total_bits at most 24.
  void encode_interval(std::uint32_t start, std::uint32_t width, int total_bits) {
    ONDELET_ASSERT(total_bits <= 24 && width > 0 && start + width <= 1U << total_bits);
    const std::uint64_t unit = range_ >> total_bits;
    narrow(unit * start, unit * width);
  }

  /// The low `count` bits of `value`, up to 64, all values being as likely.
  void encode_bits(std::uint64_t value, int count) {
    for (; count > 16; count -= 16) encode_interval((value >> (count - 16)) & 0xFFFF, 1, 16);
    encode_interval(value & ((1U << count) - 1), 1, count);
  }

  /// The bytes written so far; `finish` adds at most five.
  Index size() const { return static_cast<Index>(bytes_.size()); }

  /// The shortest string that decodes to what was coded, given that the decoder reads zeros past its end.
  Bytes finish() {
    // Round `low` up to the multiple of the largest 2^spare_bits that is still inside the interval. The range is at
    // least 2^32, so 32 bits always do.
    int spare_bits = 56;
    while (((0 - low_) & ((std::uint64_t{1} << spare_bits) - 1)) >= range_) spare_bits -= 8;
    advance((0 - low_) & ((std::uint64_t{1} << spare_bits) - 1));
    shift_out();
    shift_out();
    while (!bytes_.empty() && bytes_.back() == 0) bytes_.pop_back();
    return std::move(bytes_);
  }

  /// For an embedded stream: every decision is settled (see `RangeDecoder::settles`), and any prefix may be kept.
  Bytes finish_embedded() {
    const Index whole = size() + 8;
    Bytes bytes = finish();
    bytes.resize(whole);
    return bytes;
  }

 private:
  void advance(std::uint64_t offset) { carries_ += __builtin_add_overflow(low_, offset, &low_); }

  void narrow(std::uint64_t offset, std::uint64_t range) {
    advance(offset);
    range_ = range;
    if (__builtin_expect(range_ >> 32 == 0, 0)) {
      shift_out();
      range_ <<= 32;
    }
  }

  void shift_out() {
    ONDELET_ASSERT(carries_ <= 1);
    if (carries_ != 0) {
      // Add one to the number written: trailing bytes of 0xFF wrap to zero, and the byte before them takes the carry.
      for (auto byte = bytes_.rbegin(); byte != bytes_.rend() && ++*byte == 0; ++byte) {
      }
      carries_ = 0;
    }
    for (int shift = 56; shift >= 32; shift -= 8) bytes_.push_back(static_cast<std::uint8_t>(low_ >> shift));
    low_ <<= 32;
  }

  std::uint64_t low_ = 0;
  std::uint64_t range_ = ~std::uint64_t{0};
  std::uint64_t carries_ = 0;
  Bytes bytes_;
};

/// Follows the encoder's range, and keeps in `value_` how far the coded number lies above `low`. It decodes any bytes
/// to some symbols, and never fails; callers bound what they make of them.
class RangeDecoder {
 public:
  explicit RangeDecoder(ByteView bytes) : bytes_(bytes) {
    value_ = next_word() << 32;
    value_ |= next_word();
  }

  bool decode_bit(std::uint32_t one) {
    ONDELET_ASSERT(0 < one && one < kCertain);
    const std::uint64_t bound = (range_ >> kProbabilityBits) * one;
    bool bit = value_ < bound;
#ifdef __x86_64__
    // Compilers turn the plain choices into a branch, and the masks below take more steps.
    std::uint64_t rest = value_;
    range_ -= bound;
    asm("sub %[bound], %[rest]; cmovb %[bound], %[range]; cmovae %[rest], %[value]"
        : [rest] "+&r"(rest), [range] "+&r"(range_), [value] "+&r"(value_), "=@ccb"(bit)
        : [bound] "r"(bound));
    narrow(0, range_);
#else
    const std::uint64_t clear = static_cast<std::uint64_t>(bit) - 1;
    narrow(bound & clear, bound + ((range_ - 2 * bound) & clear));
#endif
    return bit;
  }

  /// Whether the next bit is the same whatever followed the bytes present. A cut stream is sound until it is not.
  bool settles(std::uint32_t one) const {
    const Index missing = position_ - bytes_.size;
    if (__builtin_expect(missing <= 0, 1)) return true;
    const std::uint64_t bound = (range_ >> kProbabilityBits) * one;
    return value_ >= bound || (missing < 8 && (bound - value_) >> (8 * missing) != 0);
  }

  /// A point of [0, 2^total_bits) inside the next symbol's interval, which `consume_interval` is then given.
  std::uint32_t peek_interval(int total_bits) const {
    const std::uint64_t point = value_ / (range_ >> total_bits);
    return static_cast<std::uint32_t>(std::min(point, (std::uint64_t{1} << total_bits) - 1));
  }

  void consume_interval(std::uint32_t start, std::uint32_t width, int total_bits) {
    const std::uint64_t unit = range_ >> total_bits;
    narrow(unit * start, unit * width);
  }

  std::uint64_t decode_bits(int count) {
    std::uint64_t value = 0;
    for (; count > 16; count -= 16) value = value << 16 | decode_uniform(16);
    return value << count | decode_uniform(count);
  }

 private:
  std::uint32_t decode_uniform(int bits) {
    const std::uint32_t value = peek_interval(bits);
    consume_interval(value, 1, bits);
    return value;
  }

  void narrow(std::uint64_t offset, std::uint64_t range) {
    value_ -= offset;
    range_ = range;
    if (__builtin_expect(range_ >> 32 == 0, 0)) {
      value_ = value_ << 32 | next_word();
      range_ <<= 32;
    }
  }

  std::uint64_t next_word() {
    std::uint64_t word = 0;
    if (position_ + 4 <= bytes_.size) {
      const std::uint8_t* next = bytes_.data + position_;
      word = std::uint32_t{next[0]} << 24 | std::uint32_t{next[1]} << 16 | std::uint32_t{next[2]} << 8 | next[3];
    } else {
      for (Index i = position_; i < position_ + 4; ++i) word = word << 8 | (i < bytes_.size ? bytes_.data[i] : 0);
    }
    position_ += 4;
    return word;
  }

  ByteView bytes_;
  Index position_ = 0;
  std::uint64_t value_ = 0;
  std::uint64_t range_ = ~std::uint64_t{0};
};

}  // namespace ondelet::entropy
