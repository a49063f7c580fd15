#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "base/assert.hpp"
#include "entropy/symbol_io.hpp"

namespace ondelet::coding {

/// An adaptive model of signed integers for each context. An integer is sent as binary decisions: the bit width of its
/// magnitude in unary, its sign, and the bits below the top one. So -5 is 1110, 1, 01.
///
/// A context's decisions form a tree with a probability at each node, which learns any distribution of magnitudes under
/// 256; later bits are plain. Nodes are made when first reached, so a context that is seldom used takes little memory.
class ContextModels {
 public:
  static constexpr std::int32_t kMaxContext = (1 << 20) - 1;

  /// For any `Io` of entropy/symbol_io.hpp. Magnitudes are under 2^30, and a reader gives no others.
  template <class Io>
  std::int32_t code(Io& io, std::int32_t value, std::int32_t context) {
    const auto magnitude = static_cast<std::uint32_t>(std::abs(value));
    ONDELET_ASSERT(bit_width(magnitude) <= kMaxWidth && context >= 0 && context <= kMaxContext);
    std::uint32_t node = root(context);
    int width = 0;
    for (; width < kMaxWidth && io.bit(magnitude >> width != 0, nodes_[node].model); ++width) node = child(node, true);
    if (width == 0) return 0;

    node = child(node, false);
    const bool negative = io.bit(value < 0, nodes_[node].model);
    std::uint32_t coded = 1;
    int left = width - 1;
    // Both signs share the nodes below.
    for (bool bit = false; left > 0 && coded < kLearntBelow / 2; coded = 2 * coded + bit) {
      node = child(node, bit);
      bit = io.bit((magnitude >> --left) & 1, nodes_[node].model);
    }
    if (left > 0) coded = coded << left | static_cast<std::uint32_t>(io.bits(magnitude, left));
    return negative ? -static_cast<std::int32_t>(coded) : static_cast<std::int32_t>(coded);
  }

 private:
  static constexpr int kMaxWidth = 30;
  static constexpr std::uint32_t kLearntBelow = 256;

  /// Node 0 stands for none.
  struct Node {
    entropy::AdaptiveBit model;
    std::array<std::uint32_t, 2> children{};
  };

  std::uint32_t add_node() {
    nodes_.emplace_back();
    return static_cast<std::uint32_t>(nodes_.size() - 1);
  }

  std::uint32_t root(std::size_t context) {
    if (context >= roots_.size()) roots_.resize(context + 1);
    if (roots_[context] == 0) roots_[context] = add_node();
    return roots_[context];
  }

  std::uint32_t child(std::uint32_t node, bool bit) {
    if (nodes_[node].children[bit] == 0) {
      const std::uint32_t added = add_node();
      nodes_[node].children[bit] = added;
    }
    return nodes_[node].children[bit];
  }

  std::vector<std::uint32_t> roots_;
  std::vector<Node> nodes_{1};
};

}  // namespace ondelet::coding
