#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/integers.hpp"

namespace ondelet::codec {

/// Remembers what a costly function gave for recent whole numbers, of which a tile holds few.
template <class Value>
class IndexCache {
 public:
  static constexpr Index kMaxEntries = 1 << 14;
  static constexpr Index kMemory = kMaxEntries * Index{8 + sizeof(Value)};

  explicit IndexCache(Index uses)
      : entries_(std::size_t{1} << bit_width(std::min(uses / 4, kMaxEntries - 1))), mask_(entries_.size() - 1) {}

  template <class Compute>
  Value get(std::int64_t index, const Compute& compute) {
    Entry& entry = entries_[static_cast<std::uint64_t>(index) & mask_];
    if (__builtin_expect(entry.index != index, 0)) entry = {index, compute()};
    return entry.value;
  }

 private:
  struct Entry {
    std::int64_t index = INT64_MIN;
    Value value{};
  };

  std::vector<Entry> entries_;
  std::size_t mask_;
};

}  // namespace ondelet::codec
