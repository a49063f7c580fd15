#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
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
  void write(BitWriter& writer, std::int32_t symbol) const;
  std::int32_t read(BitReader& reader) const;

 private:
  // A longer word would need more than 10^13 symbols.
  static constexpr int kLongest = 62;
  struct Word {
    int length = 0;
    std::uint64_t bits = 0;
  };

  void assign_words();

  std::map<std::int32_t, Word> words_;
  std::vector<std::int32_t> by_word_;
  std::array<std::uint64_t, kLongest + 1> count_of_length_{};
};

}  // namespace ondelet::entropy
