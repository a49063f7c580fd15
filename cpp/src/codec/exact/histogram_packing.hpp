#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "codec/exact/hash.hpp"
#include "codec/exact/samples.hpp"
#include "entropy/symbol_io.hpp"

namespace ondelet::codec::exact {

using entropy::SymbolIo;

/// A hash table from keys to counts or symbols.
class KeyTable {
 public:
  struct Entry {
    std::uint64_t key = 0;
    /// Zero marks a free entry.
    std::uint32_t value = 0;
  };

  Index size() const { return size_; }
  void add(std::uint64_t key, std::uint32_t amount) {
    Entry& entry = entries_[position_of(key)];
    const bool is_new = entry.value == 0;
    entry = {key, entry.value + amount};
    if (is_new && 2 * ++size_ > static_cast<Index>(entries_.size())) grow();
  }
  std::uint32_t at(std::uint64_t key) const { return entries_[position_of(key)].value; }
  /// In no order.
  std::vector<Entry> entries() const;

 private:
  std::size_t position_of(std::uint64_t key) const {
    std::size_t position = hashed(0, key) >> (64 - bits_);
    while (entries_[position].key != key && entries_[position].value != 0) {
      position = (position + 1) & (entries_.size() - 1);
    }
    return position;
  }
  void grow();

  int bits_ = 6;
  Index size_ = 0;
  std::vector<Entry> entries_ = std::vector<Entry>(std::size_t{1} << bits_);
};

/// What the encoder has seen of a channel's keys.
class Histogram {
 public:
  /// For about this many keys.
  explicit Histogram(Index expected) : window_(std::min<Index>(expected, 1 << 14)) {}

  void add(const Row& keys);
  /// Completes the fields below.
  void finish();

  Index samples = 0;
  std::uint64_t least = ~std::uint64_t{0};
  std::uint64_t most = 0;
  /// The greatest common divisor of their differences.
  std::uint64_t stride = 0;
  /// Complete only while it is small enough to be listed.
  KeyTable counts;

 private:
  void add(std::uint64_t key, std::uint32_t count);

  /// The counts of the keys around the first one, which most keys are, without hashing.
  std::vector<std::uint32_t> window_;
  std::optional<std::uint64_t> window_start_;
};

/// Numbers the keys that a channel uses with symbols from 0 up: evenly, or by a list where the histogram is sparse.
class HistogramPacking {
 public:
  static constexpr Index kLongestList = 1 << 16;

  /// Chooses one and writes it, or reads it; a decoder's histogram is empty.
  HistogramPacking(SymbolIo io, const Histogram& histogram);

  std::uint64_t last_symbol() const { return last_symbol_; }
  /// Both work in place, and stay within the alphabet whatever they are given.
  void to_symbols(Row& keys) const;
  void to_keys(Row& symbols) const;

 private:
  std::uint64_t least_ = 0;
  std::uint64_t stride_ = 1;
  std::uint64_t last_symbol_ = 0;
  std::vector<std::uint64_t> list_;
  /// One more than each listed key's symbol; the encoder's only.
  KeyTable symbols_;
  /// In its place, the symbol of each key from `least_` on, if the keys lie close together.
  std::vector<std::uint16_t> dense_symbols_;
};

}  // namespace ondelet::codec::exact
