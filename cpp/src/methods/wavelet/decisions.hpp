#pragma once

// Each algorithm is written once, over a channel of decisions. A writer is given each decision and hands it back; a
// reader ignores what it is given and returns what it reads. So encoder and decoder cannot drift apart.

#include <array>
#include <cstdint>
#include <exception>
#include <utility>
#include <vector>

#include "base/context.hpp"
#include "entropy/adaptive.hpp"
#include "entropy/bit_stream.hpp"

namespace ondelet::methods {

using entropy::AdaptiveBit;

class DecisionWriter {
 public:
  static constexpr bool kWrites = true;

  bool bit(AdaptiveBit& model, bool value) {
    model.encode(coder_, value);
    return value;
  }
  std::uint32_t plain_bits(std::uint32_t value, int count) {
    coder_.encode_bits(value, count);
    return value;
  }
  Bytes finish() { return coder_.finish(); }

 private:
  entropy::RangeEncoder coder_;
};

class DecisionReader {
 public:
  static constexpr bool kWrites = false;

  explicit DecisionReader(ByteView bytes) : coder_(bytes) {}

  bool bit(AdaptiveBit& model, bool /*value*/) { return model.decode(coder_); }
  std::uint32_t plain_bits(std::uint32_t /*value*/, int count) { return coder_.decode_bits(count); }

 private:
  entropy::RangeDecoder coder_;
};

/// A writer that only adds up what the decisions would cost.
class DecisionCounter {
 public:
  static constexpr bool kWrites = true;

  /// One that does not learn leaves the models as they are, so that its counts do not depend on their order.
  explicit DecisionCounter(bool learns) : learns_(learns) {}

  bool bit(AdaptiveBit& model, bool value) {
    bits_ += costs_[(value ? model.one() : entropy::kCertain - model.one()) >> kDroppedBits];
    if (learns_) model.update(value);
    return value;
  }
  std::uint32_t plain_bits(std::uint32_t value, int count) {
    bits_ += count;
    return value;
  }
  double bits() const { return bits_; }

 private:
  static constexpr int kDroppedBits = 4;
  static const float* cost_table();

  bool learns_;
  const float* costs_ = cost_table();
  double bits_ = 0;
};

/// Thrown by the channels of an embedded stream where it ends.
struct EndOfStream : std::exception {};

/// The progress of an embedded stream of some length, judged by its decisions, which take a little under a bit each.
class StreamProgress {
 public:
  StreamProgress(Index bytes, Context context)
      : expected_(10 * static_cast<double>(bytes)), context_(std::move(context)) {}

  void count_decision() {
    if (++decisions_ % (1 << 16) == 0) context_.report(static_cast<double>(decisions_) / expected_);
  }

 private:
  double expected_;
  Context context_;
  Index decisions_ = 0;
};

/// Writes until `limit` bytes are full: through the range coder, or else one bit for each decision.
class EmbeddedWriter {
 public:
  static constexpr bool kWrites = true;

  EmbeddedWriter(Index limit, bool arithmetic, const Context& context = {})
      : limit_(limit), arithmetic_(arithmetic), progress_(limit, context) {}

  bool bit(AdaptiveBit& model, bool value) {
    progress_.count_decision();
    if (arithmetic_) {
      if (coder_.size() >= limit_) throw EndOfStream{};
      model.encode(coder_, value);
    } else {
      if (plain_.bit_count() / 8 >= limit_) throw EndOfStream{};
      plain_.bit(value);
    }
    return value;
  }
  std::uint32_t plain_bits(std::uint32_t value, int count);
  Bytes finish();

 private:
  Index limit_;
  bool arithmetic_;
  StreamProgress progress_;
  entropy::RangeEncoder coder_;
  entropy::BitWriter plain_;
};

/// Reads any prefix of what `EmbeddedWriter` wrote.
class EmbeddedReader {
 public:
  static constexpr bool kWrites = false;

  EmbeddedReader(ByteView bytes, bool arithmetic, const Context& context = {})
      : arithmetic_(arithmetic), progress_(bytes.size, context), coder_(bytes), plain_(bytes) {}

  bool bit(AdaptiveBit& model, bool /*value*/) {
    progress_.count_decision();
    if (arithmetic_ ? !coder_.settles(model.one()) : plain_.bits_left() == 0) throw EndOfStream{};
    return arithmetic_ ? model.decode(coder_) : plain_.bit();
  }
  std::uint32_t plain_bits(std::uint32_t value, int count);

 private:
  bool arithmetic_;
  StreamProgress progress_;
  entropy::RangeDecoder coder_;
  entropy::BitReader plain_;
};

/// A number below 2^31 - 1, for any channel: Elias's gamma code of one more, its width and first bit learnt.
class NumberModel {
 public:
  template <class Channel>
  std::int32_t code(Channel& channel, std::int32_t value) {
    const std::uint32_t word = static_cast<std::uint32_t>(value) + 1;
    int low_bits = 0;
    while (low_bits < kMostBits && channel.bit(wider_[low_bits], word >> (low_bits + 1) != 0)) ++low_bits;
    if (low_bits == 0) return 0;
    const int rest = low_bits - 1;
    const std::uint32_t top = channel.bit(first_bit_[rest], (word >> rest) & 1) ? 3 : 2;
    return static_cast<std::int32_t>((top << rest | channel.plain_bits(word & ((1U << rest) - 1), rest)) - 1);
  }

 private:
  static constexpr int kMostBits = 30;

  std::array<AdaptiveBit, kMostBits> wider_;
  std::array<AdaptiveBit, kMostBits> first_bit_;
};

/// A number in [0, count), by halving. The first `depth` halvings are learnt; a lone value costs nothing.
template <int depth>
class ChoiceModel {
 public:
  template <class Channel>
  std::int32_t code(Channel& channel, std::int32_t value, std::int32_t count) {
    std::int32_t first = 0;
    for (std::size_t node = 1; count > 1;) {
      const std::int32_t half = count / 2;
      const bool is_upper = value >= first + half;
      const bool upper = node < upper_.size() ? channel.bit(upper_[node], is_upper) : channel.plain_bits(is_upper, 1);
      node = 2 * node + static_cast<std::size_t>(upper);
      first += upper ? half : 0;
      count = upper ? count - half : half;
    }
    return first;
  }

 private:
  std::array<AdaptiveBit, std::size_t{1} << depth> upper_;
};

/// A sign, given the signs (-1, 0 or 1) of what lies beside it and above it. Opposite cases share a model.
class SignModel {
 public:
  template <class Channel>
  bool code(Channel& channel, bool negative, int beside, int above) {
    const int pattern = 3 * beside + above;
    const bool flipped = pattern < 0;
    return channel.bit(differs_[flipped ? -pattern : pattern], negative != flipped) != flipped;
  }

 private:
  std::array<AdaptiveBit, 5> differs_;
};

constexpr int sign_of(std::int32_t value) { return static_cast<int>(value > 0) - static_cast<int>(value < 0); }

}  // namespace ondelet::methods
