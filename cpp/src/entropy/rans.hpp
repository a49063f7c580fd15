#pragma once

// The entropy coder of the fastest effort. The caller gives each value a context, and a map gives each context one of
// the built-in tables. Context 0 is for values that are absent: they must be zero, and take no bits.

#include <array>
#include <cstdint>

#include "base/scratch.hpp"
#include "entropy/adaptive.hpp"
#include "entropy/simd/rans.hpp"
#include "ondelet/array.hpp"

namespace ondelet::entropy {

using kernels::rans::TableMap;

/// Values and their contexts, in whole groups of lanes.
struct Tokens {
  std::uint8_t* contexts = nullptr;
  std::int32_t* values = nullptr;
  Index count = 0;
};

/// Codes maps as their differences from the one that is expected.
class TableMapCoder {
 public:
  void write(RangeEncoder& coder, const TableMap& map, const TableMap& expected);
  TableMap read(RangeDecoder& coder, const TableMap& expected);

 private:
  AdaptiveBit any_differs_;
  /// By whether the context before does.
  std::array<AdaptiveBit, 2> differs_;
};

struct TableChoice {
  TableMap map;
  /// About what the tokens will take.
  double bits = 0;
};
/// Departs from `expected` where that pays for naming another table.
TableChoice choose_tables(const Tokens& tokens, const TableMap& expected);

/// How many groups of lanes a stream of about this size can afford: each costs some 25 bytes, and adds speed.
int lane_groups_for(double bits);

/// Takes tokens in the reverse of the order in which they are decoded.
class RansEncoder {
 public:
  /// It holds the words of at most `capacity` tokens between two calls of `move_words`.
  RansEncoder(int groups, Index capacity);

  void prepend(const Tokens& tokens, const TableMap& map);
  Index word_bytes() const { return 2 * (end_ - words_); }
  /// Appends the words so far to `bytes`, and forgets them. The states carry on.
  void move_words(Bytes& bytes);
  /// Where the decoder starts.
  void write_states(RangeEncoder& coder) const;

 private:
  Scratch scratch_;
  kernels::rans::States states_{};
  std::uint16_t* end_;
  std::uint16_t* words_;
};

class RansDecoder {
 public:
  explicit RansDecoder(RangeDecoder& states);
  RansDecoder(const RansDecoder&) = delete;
  RansDecoder& operator=(const RansDecoder&) = delete;

  /// The words to go on with, which must outlive their use.
  void read_from(ByteView words);
  /// Fills the values of tokens whose contexts are given.
  void decode(const Tokens& tokens, const TableMap& map) {
    kernels_.decode(tables_, map, states_, source_, tokens.contexts, tokens.values, tokens.count);
  }
  /// Whether exactly the words given have been read.
  bool used_all_words() const { return source_.at == source_.end && !source_.overrun; }
  /// Whether the states are those that the encoder began with, as they are at the end of a sound stream.
  bool is_finished() const;

 private:
  const kernels::rans::Kernels& kernels_;
  const kernels::rans::Tables& tables_;
  kernels::rans::States states_{};
  kernels::rans::Source source_{};
};

}  // namespace ondelet::entropy
