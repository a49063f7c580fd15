#pragma once

// Each syntax is written once, over an `Io` that is a writer, a reader or a counter. Every call is given the value to
// write and returns the value that the stream holds; a reader ignores what it is given. So an encoder and its decoder
// cannot drift apart.
//
//     template <class Io>
//     int code_unary(Io& io, int value, AdaptiveBit& model) {
//       int coded = 0;
//       while (coded < kMax && io.bit(value > coded, model)) ++coded;
//       return coded;
//     }

#include <algorithm>
#include <cstdint>

#include "entropy/adaptive.hpp"
#include "entropy/range_coder.hpp"

namespace ondelet::entropy {

/// The low `count` bits of `value`, for a count from 0 to 64.
constexpr std::uint64_t low_bits(std::uint64_t value, int count) {
  return count < 64 ? value & ((std::uint64_t{1} << count) - 1) : value;
}

struct SymbolWriter {
  static constexpr bool kWrites = true;

  RangeEncoder coder;

  /// `one` is the probability of a set bit, in units of 1 / kCertain.
  bool bit(bool value, std::uint32_t one) {
    coder.encode_bit(value, one);
    return value;
  }
  bool bit(bool value, AdaptiveBit& model) {
    model.encode(coder, value);
    return value;
  }
  /// The low `count` bits, all values being as likely.
  std::uint64_t bits(std::uint64_t value, int count) {
    coder.encode_bits(value, count);
    return low_bits(value, count);
  }
  Bytes finish() { return coder.finish(); }
};

struct SymbolReader {
  static constexpr bool kWrites = false;

  RangeDecoder coder;

  explicit SymbolReader(ByteView bytes) : coder(bytes) {}

  bool bit(bool /*value*/, std::uint32_t one) { return coder.decode_bit(one); }
  bool bit(bool /*value*/, AdaptiveBit& model) { return model.decode(coder); }
  std::uint64_t bits(std::uint64_t /*value*/, int count) { return coder.decode_bits(count); }
};

/// A writer that only adds up what the symbols would cost.
class BitCounter {
 public:
  static constexpr bool kWrites = true;

  /// One that does not learn leaves the models as they are, so that its counts do not depend on their order.
  explicit BitCounter(bool learns) : learns_(learns) {}

  bool bit(bool value, AdaptiveBit& model) {
    total_ += costs_[(value ? model.one() : kCertain - model.one()) >> kDroppedBits];
    if (learns_) model.update(value);
    return value;
  }
  std::uint64_t bits(std::uint64_t value, int count) {
    total_ += count;
    return low_bits(value, count);
  }
  double total() const { return total_; }

 private:
  static constexpr int kDroppedBits = 4;
  /// -log2 of the centre of each cell of 2^kDroppedBits probabilities.
  static const float* cost_table();

  bool learns_;
  const float* costs_ = cost_table();
  double total_ = 0;
};

/// A writer or a reader that is chosen at run time, for models that are too large to compile twice or are reached
/// through a virtual call. It refers to its coder, and is passed by value.
class SymbolIo {
 public:
  explicit SymbolIo(RangeEncoder& encoder) : encoder_(&encoder) {}
  explicit SymbolIo(RangeDecoder& decoder) : decoder_(&decoder) {}

  bool encoding() const { return encoder_ != nullptr; }
  RangeEncoder& encoder() const { return *encoder_; }
  RangeDecoder& decoder() const { return *decoder_; }

  [[gnu::always_inline]] bool bit(bool value, std::uint32_t one) const {
    if (!encoding()) return decoder_->decode_bit(one);
    encoder_->encode_bit(value, one);
    return value;
  }

  [[gnu::always_inline]] bool bit(bool value, AdaptiveBit& model) const {
    value = bit(value, model.one());
    model.update(value);
    return value;
  }

  bool flag(bool value) const { return bits(value, 1) != 0; }

  std::uint64_t bits(std::uint64_t value, int count) const {
    if (!encoding()) return decoder_->decode_bits(count);
    encoder_->encode_bits(value, count);
    return value;
  }

  std::uint64_t integer(std::uint64_t value, AdaptiveInteger& model) const {
    if (!encoding()) return model.decode(*decoder_);
    model.encode(*encoder_, value);
    return value;
  }

  /// A number that comes too seldom to be learnt: its width in 7 bits, and the bits below its top one.
  std::uint64_t field(std::uint64_t value) const {
    const auto width = std::min(64, static_cast<int>(bits(bit_width(value), 7)));
    if (width == 0) return 0;
    const std::uint64_t top = std::uint64_t{1} << (width - 1);
    return top | bits(value, width - 1);
  }

 private:
  RangeEncoder* encoder_ = nullptr;
  RangeDecoder* decoder_ = nullptr;
};

}  // namespace ondelet::entropy
