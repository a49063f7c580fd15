#include "entropy/huffman.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <queue>

#include "entropy/elias.hpp"

namespace ondelet::entropy {

HuffmanCode HuffmanCode::fitted_to(const std::vector<std::int32_t>& symbols) {
  std::map<std::int32_t, Index> counts;
  for (const std::int32_t symbol : symbols) ++counts[symbol];

  using WeightAndNode = std::pair<Index, Index>;
  std::priority_queue<WeightAndNode, std::vector<WeightAndNode>, std::greater<>> lightest;
  Index nodes = 0;
  for (const auto& entry : counts) lightest.emplace(entry.second, nodes++);
  std::vector<Index> parent(2 * counts.size());
  for (; lightest.size() > 1; ++nodes) {
    Index weight = 0;
    for (int child = 0; child < 2; ++child) {
      weight += lightest.top().first;
      parent[lightest.top().second] = nodes;
      lightest.pop();
    }
    lightest.emplace(weight, nodes);
  }
  std::vector<int> depth(nodes);
  for (Index node = nodes - 2; node >= 0; --node) depth[node] = depth[parent[node]] + 1;

  HuffmanCode code;
  Index leaf = 0;
  for (const auto& entry : counts) code.words_[entry.first].length = depth[leaf++];
  code.assign_words();
  return code;
}

void HuffmanCode::assign_words() {
  std::vector<std::pair<int, std::int32_t>> order;
  order.reserve(words_.size());
  for (const auto& [symbol, word] : words_) order.emplace_back(word.length, symbol);
  std::sort(order.begin(), order.end());
  Word next;
  for (const auto& [length, symbol] : order) {
    next = {length, next.bits << (length - next.length)};
    check_bitstream(next.bits >> length == 0, "a Huffman table has too many short words");
    words_[symbol] = next;
    ++next.bits;
    ++count_of_length_[length];
    by_word_.push_back(symbol);
  }
}

void HuffmanCode::write_table(BitWriter& writer) const {
  write_gamma(writer, words_.size() + 1);
  std::int64_t last_symbol = 0;
  int last_length = 0;
  for (const auto& [symbol, word] : words_) {
    write_gamma(writer, symbol == words_.begin()->first ? zigzag(symbol) + 1 : symbol - last_symbol);
    write_gamma(writer, zigzag(word.length - last_length) + 1);
    last_symbol = symbol;
    last_length = word.length;
  }
}

HuffmanCode HuffmanCode::read_table(BitReader& reader, const std::function<void(Index)>& reserve_memory) {
  const auto read_small = [&] {
    const std::uint64_t value = read_gamma(reader);
    check_bitstream(value >> 34 == 0, "a Huffman table is out of range");
    return static_cast<std::int64_t>(value);
  };
  HuffmanCode code;
  const std::int64_t count = read_small() - 1;
  check_bitstream(2 * count <= reader.bits_left(), "a Huffman table is longer than its data");
  constexpr Index kBytesPerWord = 96;
  reserve_memory(kBytesPerWord * count);
  std::int64_t symbol = 0;
  std::int64_t length = 0;
  for (std::int64_t i = 0; i < count; ++i) {
    symbol = i == 0 ? unzigzag(read_small() - 1) : symbol + read_small();
    length += unzigzag(read_small() - 1);
    using Limits = std::numeric_limits<std::int32_t>;
    check_bitstream(symbol >= Limits::min() && symbol <= Limits::max() && length >= 0 && length <= kLongest,
                    "a Huffman table is out of range");
    code.words_[static_cast<std::int32_t>(symbol)].length = static_cast<int>(length);
  }
  code.assign_words();
  return code;
}

void HuffmanCode::write(BitWriter& writer, std::int32_t symbol) const {
  const Word& word = words_.at(symbol);
  writer.bits(word.bits, word.length);
}

std::int32_t HuffmanCode::read(BitReader& reader) const {
  // The rank of the bits so far among the strings of their length that no shorter word begins.
  std::uint64_t rank = 0;
  std::uint64_t shorter = 0;
  for (const std::uint64_t count : count_of_length_) {
    if (rank < count) return by_word_[shorter + rank];
    shorter += count;
    rank = (rank - count) << 1 | static_cast<std::uint64_t>(reader.bit());
  }
  throw DecodeError("damaged file: a word is not in its Huffman table");
}

}  // namespace ondelet::entropy
