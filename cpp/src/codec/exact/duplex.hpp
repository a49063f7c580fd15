#pragma once

#include <cstdint>

#include "entropy/adaptive.hpp"
#include "entropy/range_coder.hpp"

namespace ondelet::codec::exact {

/// The range coder in either direction, so that each model is written once. Every call returns the value coded: the
/// encoder's is the one it passed, and the decoder's argument is ignored.
class Duplex {
 public:
  explicit Duplex(entropy::RangeEncoder& encoder) : encoder_(&encoder) {}
  explicit Duplex(entropy::RangeDecoder& decoder) : decoder_(&decoder) {}

  bool encoding() const { return encoder_ != nullptr; }
  entropy::RangeEncoder& encoder() const { return *encoder_; }
  entropy::RangeDecoder& decoder() const { return *decoder_; }

  bool bit(bool value, std::uint32_t one) const {
    if (!encoding()) return decoder_->decode_bit(one);
    encoder_->encode_bit(value, one);
    return value;
  }

  bool bit(bool value, entropy::AdaptiveBit& model) const {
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

  std::uint64_t integer(std::uint64_t value, entropy::AdaptiveInteger& model) const {
    if (!encoding()) return model.decode(*decoder_);
    model.encode(*encoder_, value);
    return value;
  }

  /// A number that comes too seldom to be learnt: its width, and the bits below its top one.
  std::uint64_t field(std::uint64_t value) const {
    const auto width = std::min(64, static_cast<int>(bits(bit_width(value), 7)));
    if (width == 0) return 0;
    const std::uint64_t top = std::uint64_t{1} << (width - 1);
    return top | bits(value, width - 1);
  }

 private:
  entropy::RangeEncoder* encoder_ = nullptr;
  entropy::RangeDecoder* decoder_ = nullptr;
};

}  // namespace ondelet::codec::exact
