#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "base/integers.hpp"
#include "entropy/range_coder.hpp"

namespace ondelet::entropy {

/// A bit's probability, learnt by counting at first and then forgetting at a steady rate.
class AdaptiveBit {
 public:
  std::uint32_t one() const { return std::clamp<std::uint32_t>(one_ >> kExtraBits, kMin, kCertain - kMin); }

  void update(bool bit) {
    const std::int32_t goal = bit ? std::int32_t{kCertain} << kExtraBits : 0;
    // Most bits meet a full memory, and dividing by a constant is quicker.
    one_ += divisor_ == kMemory ? (goal - one_) / kMemory : (goal - one_) / divisor_++;
  }

  void encode(RangeEncoder& coder, bool bit) {
    coder.encode_bit(bit, one());
    update(bit);
  }

  bool decode(RangeDecoder& coder) {
    const bool bit = coder.decode_bit(one());
    update(bit);
    return bit;
  }

 private:
  static constexpr int kExtraBits = 8;
  static constexpr std::uint32_t kMin = 16;
  static constexpr std::int32_t kMemory = 256;

  std::int32_t one_ = std::int32_t{kCertain / 2} << kExtraBits;
  std::int32_t divisor_ = 2;
};

/// Integers of any size: the bit width in unary and the bit below the top one are learnt, the rest are plain.
class AdaptiveInteger {
 public:
  void encode(RangeEncoder& coder, std::uint64_t value) {
    const int width = bit_width(value);
    for (int i = 0; i <= width && i < 64; ++i) wider_[context(i)].encode(coder, i < width);
    if (width < 2) return;
    second_bit_[context(width)].encode(coder, (value >> (width - 2)) & 1);
    coder.encode_bits(value, width - 2);
  }

  std::uint64_t decode(RangeDecoder& coder) {
    int width = 0;
    while (width < 64 && wider_[context(width)].decode(coder)) ++width;
    if (width < 2) return width;
    const std::uint64_t top = 2 + static_cast<std::uint64_t>(second_bit_[context(width)].decode(coder));
    return top << (width - 2) | coder.decode_bits(width - 2);
  }

  /// For values spread evenly about zero, and above the least int64.
  void encode_signed(RangeEncoder& coder, std::int64_t value) {
    encode(coder, value < 0 ? -value : value);
    if (value != 0) coder.encode_bit(value < 0, kCertain / 2);
  }

  std::int64_t decode_signed(RangeDecoder& coder) {
    const auto magnitude = static_cast<std::int64_t>(decode(coder) & (~std::uint64_t{0} >> 1));
    return magnitude != 0 && coder.decode_bit(kCertain / 2) ? -magnitude : magnitude;
  }

 private:
  static constexpr int kContexts = 24;
  static int context(int width) { return std::min(width, kContexts - 1); }

  std::array<AdaptiveBit, kContexts> wider_;
  std::array<AdaptiveBit, kContexts> second_bit_;
};

}  // namespace ondelet::entropy
