#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "entropy/bit_stream.hpp"

namespace ondelet::entropy {

/// A canonical Huffman code for any set of 32-bit symbols. A lone symbol takes no bits.
class HuffmanCode {
 public:
  /// The best code for these symbols, each counted as often as it occurs.
  static HuffmanCode fitted_to(const std::vector<std::int32_t>& symbols);

  /// The table lists the symbols and their lengths, both as differences in Elias's gamma code.
  void write_table(BitWriter& writer) const;
  /// A word of two bits in the table takes far more in memory, so `reserve_memory` is told the total first.
  static HuffmanCode read_table(BitReader& reader, const std::function<void(Index bytes)>& reserve_memory);

  /// The symbol must be one of the code's.
  void write(BitWriter& writer, std::int32_t symbol) const {
    const auto offset = static_cast<std::size_t>(std::int64_t{symbol} - symbols_[0]);
    const Word& word = words_[offset < places_.size() ? places_[offset] : place_of(symbol)];
    writer.bits(word.bits, word.length);
  }
  std::int32_t read(BitReader& reader) const {
    const ShortWord word = reader.bits_left() >= 24 ? short_words_[reader.peek(short_bits_)] : ShortWord{};
    reader.skip(word.length);
    return word.length > 0 ? word.symbol : read_bit_by_bit(reader);
  }

 private:
  // A longer word would need more than 10^13 symbols.
  static constexpr int kLongest = 62;
  struct Word {
    int length = 0;
    std::uint64_t bits = 0;
  };

  struct ShortWord {
    std::int32_t symbol = 0;
    int length = 0;
  };

  void assign_words();
  std::int32_t read_bit_by_bit(BitReader& reader) const;
  /// Of one of `symbols_`.
  std::size_t place_of(std::int32_t symbol) const;

  /// Rising, each with its word.
  std::vector<std::int32_t> symbols_;
  std::vector<Word> words_;
  /// The place in `symbols_` of the integers from its first on, as far as a small table goes.
  std::vector<std::uint32_t> places_;
  /// For each string of `short_bits_` bits, the word that it begins with, if that is no longer.
  int short_bits_ = 0;
  std::vector<ShortWord> short_words_;
  std::vector<std::int32_t> by_word_;
  std::array<std::uint64_t, kLongest + 1> count_of_length_{};
};

}  // namespace ondelet::entropy
