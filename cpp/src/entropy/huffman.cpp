#include "entropy/huffman.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <queue>
#include <unordered_map>

#include "base/assert.hpp"
#include "entropy/elias.hpp"

namespace ondelet::entropy {
namespace {

/// Each symbol that occurs, rising, with its count.
std::vector<std::pair<std::int32_t, Index>> histogram_of(const std::vector<std::int32_t>& symbols) {
  // Most symbols are small, and are counted without hashing.
  constexpr std::int32_t kSmall = 256;
  std::array<Index, 2 * kSmall> small{};
  std::unordered_map<std::int32_t, Index> large;
  for (const std::int32_t symbol : symbols)
    ++(symbol >= -kSmall && symbol < kSmall ? small[symbol + kSmall] : large[symbol]);
  std::vector<std::pair<std::int32_t, Index>> counts(large.begin(), large.end());
  for (std::int32_t symbol = -kSmall; symbol < kSmall; ++symbol) {
    if (small[symbol + kSmall] > 0) counts.emplace_back(symbol, small[symbol + kSmall]);
  }
  std::sort(counts.begin(), counts.end());
  return counts;
}

}  // namespace

HuffmanCode HuffmanCode::fitted_to(const std::vector<std::int32_t>& symbols) {
  const std::vector<std::pair<std::int32_t, Index>> counts = histogram_of(symbols);

  // Huffman's algorithm joins the two lightest trees until one is left. The leaves are the first nodes, and a parent
  // comes after its children. A word is as long as its leaf is deep.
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
  for (const auto& entry : counts) {
    code.symbols_.push_back(entry.first);
    code.words_.push_back({depth[code.words_.size()]});
    constexpr std::int64_t kMaxPlaces = 1 << 12;
    const std::int64_t offset = std::int64_t{entry.first} - code.symbols_[0];
    if (offset < kMaxPlaces) code.places_.resize(offset + 1, code.words_.size() - 1);
  }
  code.assign_words();
  return code;
}

// In the order of length and then symbol, each word is the one before plus 1, with zeros appended up to its length.
void HuffmanCode::assign_words() {
  std::vector<std::pair<int, std::size_t>> order;
  order.reserve(words_.size());
  for (const Word& word : words_) order.emplace_back(word.length, order.size());
  std::sort(order.begin(), order.end());
  short_bits_ = std::min(bit_width(words_.size()) + 2, 11);
  short_words_.resize(std::size_t{1} << short_bits_);
  Word next;
  for (const auto& [length, place] : order) {
    next = {length, next.bits << (length - next.length)};
    check_bitstream(next.bits >> length == 0, "a Huffman table has too many short words");
    words_[place] = next;
    if (const int spare = short_bits_ - length; spare >= 0) {
      std::fill_n(&short_words_[next.bits << spare], 1 << spare, ShortWord{symbols_[place], length});
    }
    ++next.bits;
    ++count_of_length_[length];
    by_word_.push_back(symbols_[place]);
  }
}

void HuffmanCode::write_table(BitWriter& writer) const {
  write_gamma(writer, words_.size() + 1);
  for (std::size_t i = 0; i < words_.size(); ++i) {
    write_gamma(writer, i == 0 ? zigzag(symbols_[0]) + 1 : std::int64_t{symbols_[i]} - symbols_[i - 1]);
    write_gamma(writer, zigzag(words_[i].length - (i == 0 ? 0 : words_[i - 1].length)) + 1);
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
  constexpr Index kBytesPerWord = 160;
  reserve_memory(kBytesPerWord * count);
  std::int64_t symbol = 0;
  std::int64_t length = 0;
  for (std::int64_t i = 0; i < count; ++i) {
    symbol = i == 0 ? unzigzag(read_small() - 1) : symbol + read_small();
    length += unzigzag(read_small() - 1);
    using Limits = std::numeric_limits<std::int32_t>;
    check_bitstream(symbol >= Limits::min() && symbol <= Limits::max() && length >= 0 && length <= kLongest,
                    "a Huffman table is out of range");
    code.symbols_.push_back(static_cast<std::int32_t>(symbol));
    code.words_.push_back({static_cast<int>(length)});
  }
  code.assign_words();
  return code;
}

std::size_t HuffmanCode::place_of(std::int32_t symbol) const {
  const auto found = std::lower_bound(symbols_.begin(), symbols_.end(), symbol);
  ONDELET_ASSERT(found != symbols_.end() && *found == symbol);
  return found - symbols_.begin();
}

std::int32_t HuffmanCode::read_bit_by_bit(BitReader& reader) const {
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
