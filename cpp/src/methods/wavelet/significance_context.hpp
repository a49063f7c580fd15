#pragma once

#include <algorithm>
#include <cstdint>

#include "lifting/lifting.hpp"
#include "methods/wavelet/bit_planes.hpp"

namespace ondelet::methods {

/// What a tree coder knows around each place. It chooses the arithmetic coder's models, and never the decisions.
class SignificanceContext {
 public:
  static constexpr int kActivities = 8;
  static constexpr int kSplitClasses = 5;

  struct Cell {
    /// Over the significant neighbours, more for those that an edge of this band's direction would pass through.
    std::uint8_t weight = 0;
    /// 0 until the coefficient is significant.
    std::int8_t sign = 0;
    /// Over the neighbours with a significant set under them, for two types of set.
    std::uint8_t split_sets[2] = {};
  };

  explicit SignificanceContext(const CoefficientLayout& layout) : stride_(layout.stride()), cells_(layout.size()) {}

  const Cell& at(Index place) const { return cells_[place]; }
  [[gnu::always_inline]] void fetch(Index place) const {
    for (const Index row : {-stride_, Index{0}, stride_}) __builtin_prefetch(&cells_[place + row]);
  }
  int sign_beside(Index place) const { return sign_of(cells_[place - 1].sign + cells_[place + 1].sign); }
  int sign_above(Index place) const { return sign_of(cells_[place - stride_].sign + cells_[place + stride_].sign); }

  /// A class of `weight`, below kActivities.
  int activity(Index place) const {
    static constexpr std::uint8_t kClass[] = {0, 1, 2, 3, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 7};
    return kClass[std::min<int>(cells_[place].weight, 14)];
  }
  /// A class of `split_sets[type]`, below kSplitClasses.
  int split_class(Index place, int type) const {
    static constexpr std::uint8_t kClass[] = {0, 1, 1, 2, 2, 3, 3, 3, 4};
    return kClass[std::min<int>(cells_[place].split_sets[type], 8)];
  }

  void mark_significant(Index place, BandKind kind, bool negative) {
    const int direction =
        kind.packet != 0 ? 0 : (kind.orientation == transform::kLH) - (kind.orientation == transform::kHL);
    ONDELET_ASSERT(cells_[place].sign == 0);
    cells_[place].sign = negative ? -1 : 1;
    for (const Index side : {-1, 1}) {
      cells_[place + side].weight += 3 + direction;
      cells_[place + side * stride_].weight += 3 - direction;
      cells_[place + side * stride_ - 1].weight += 1;
      cells_[place + side * stride_ + 1].weight += 1;
    }
  }

  /// A `change` of -1 takes a mark back.
  void mark_split(Index place, int type, int change) {
    for (const Index side : {-1, 1}) {
      cells_[place + side].split_sets[type] += 2 * change;
      cells_[place + side * stride_].split_sets[type] += 2 * change;
      cells_[place + side * stride_ - 1].split_sets[type] += change;
      cells_[place + side * stride_ + 1].split_sets[type] += change;
    }
  }

 private:
  Index stride_;
  LargeVector<Cell> cells_;
};

struct BandSignModels {
  SignModel by_kind[5][4][3];

  SignModel& of(BandKind kind) { return by_kind[kind.packet][kind.orientation][std::min<int>(kind.octave, 2)]; }
};

/// Sends the sign of a coefficient that has just been found significant, and records it.
template <class Io>
void code_significant(Io& io, BandSignModels& signs, const Forest& forest, const BitPlanes& source, Node node,
                      int plane, SignificanceContext& neighbourhood, SignificantList& significant) {
  const Index place = forest.place[node];
  const BandKind kind = forest.kind[node];
  const std::int32_t value = Io::kWrites ? source.value[node] : 1 << plane;
  ONDELET_ASSERT(std::abs(value) >> plane == 1);
  const bool negative =
      signs.of(kind).code(io, value < 0, neighbourhood.sign_beside(place), neighbourhood.sign_above(place));
  significant.add(node, plane, negative, std::abs(value));
  neighbourhood.mark_significant(place, kind, negative);
}

}  // namespace ondelet::methods
