#include "codec/fastest/enc/palette.hpp"

#include <algorithm>

#include "base/portable_math.hpp"
#include "codec/fastest/exact_format.hpp"

namespace ondelet::codec::fastest {
namespace {

Index probes_for(Index count) { return std::min(count, std::clamp<Index>(count / 64, 256, 2048)); }

/// Where every value is in use, a sample finds the value after one about as often as it finds one twice, or more.
bool looks_sparse(const std::uint16_t* keys, Index count, Index least, Index span) {
  const Index probes = probes_for(count);
  std::vector<std::uint64_t> once(span / 64 + 2);
  std::vector<std::uint64_t> twice(once.size());
  for (Index i = 0; i < probes; ++i) {
    const Index key = keys[scattered(i, count)] - least;
    const std::uint64_t bit = std::uint64_t{1} << key % 64;
    twice[key / 64] |= once[key / 64] & bit;
    once[key / 64] |= bit;
  }
  Index repeated = 0;
  Index followed = 0;
  for (std::size_t word = 0; word + 1 < once.size(); ++word) {
    if (once[word] == 0) continue;
    repeated += __builtin_popcountll(twice[word]);
    followed += __builtin_popcountll(once[word] & (once[word] >> 1 | once[word + 1] << 63));
  }
  return 4 * followed < 3 * repeated;
}

/// A key saves about the logarithm of the gaps beside it, and each entry costs a little more than that once.
template <class PlaceOf>
bool pays(const std::vector<std::uint32_t>& palette, Index count, const PlaceOf& place_of) {
  constexpr Index kProbes = 64;
  const auto size = static_cast<Index>(palette.size());
  if (size < 2 || size > kMaxPalette) return false;
  double saved = 0;
  for (Index i = 0; i < kProbes; ++i) {
    const Index place = place_of(scattered(i, count));
    const auto first = std::max<Index>(place - 2, 0);
    const Index last = std::min(place + 2, size - 1);
    saved += portable_log2(static_cast<double>(palette[last] - palette[first]) / static_cast<double>(last - first));
  }
  const double entry =
      2.5 + portable_log2(static_cast<double>(palette.back() - palette.front()) / static_cast<double>(size - 1));
  return (saved / kProbes - 0.02) * static_cast<double>(count) > entry * static_cast<double>(size);
}

/// Numbers distinct keys as they come, by open addressing.
class KeyTable {
 public:
  explicit KeyTable(Index capacity) : bits_(bit_width(capacity) + 1), slots_(Index{1} << bits_) {}

  const std::vector<std::uint32_t>& keys() const { return keys_; }

  /// Keys that collide too often get no number, which bounds the time.
  int number_of(std::uint32_t key) {
    constexpr int kMaxSteps = 64;
    std::size_t at = key * 0x9E3779B1U >> (32 - bits_);
    for (int step = 0; step < kMaxSteps; ++step, at = (at + 1) & (slots_.size() - 1)) {
      if (slots_[at] == 0) {
        keys_.push_back(key);
        slots_[at] = static_cast<std::uint16_t>(keys_.size());
      }
      if (keys_[slots_[at] - 1] == key) return slots_[at] - 1;
    }
    return -1;
  }

 private:
  int bits_;
  std::vector<std::uint16_t> slots_;
  std::vector<std::uint32_t> keys_;
};

/// Whether a sample finds so many keys twice that they can be few in all, or finds hardly any keys.
bool looks_few(const std::uint32_t* keys, Index count, Index capacity) {
  const Index probes = probes_for(count);
  KeyTable table(probes);
  std::vector<Index> seen(probes);
  Index repeated = 0;
  for (Index i = 0; i < probes; ++i) {
    const int number = table.number_of(keys[scattered(i, count)]);
    repeated += number >= 0 && ++seen[number] == 2;
  }
  const auto distinct = static_cast<Index>(table.keys().size());
  return distinct * distinct < 2 * repeated * capacity;
}

}  // namespace

std::vector<std::uint32_t> pack_keys(const std::uint16_t* keys, Index count, kernels::fastest::KeyRange range,
                                     std::uint16_t* places) {
  const auto least = static_cast<Index>(range.least);
  const Index span = static_cast<Index>(range.most) - least + 1;
  if (span <= 2 || !looks_sparse(keys, count, least, span)) return {};
  Scratch scratch;
  auto* const place = scratch.take<std::uint16_t>(1 << 16);
  std::fill_n(place + least, span, 0);
#pragma GCC unroll 8
  for (Index i = 0; i < count; ++i) place[keys[i]] = 1;
  std::vector<std::uint32_t> palette(std::min(span, count) + 1);
  Index size = 0;
  for (Index key = least; key < least + span; ++key) {
    palette[size] = static_cast<std::uint32_t>(key);
    size += std::exchange(place[key], static_cast<std::uint16_t>(size));
  }
  palette.resize(size);
  if (!pays(palette, count, [&](Index i) { return place[keys[i]]; })) return {};
#pragma GCC unroll 8
  for (Index i = 0; i < count; ++i) places[i] = place[keys[i]];
  return palette;
}

std::vector<std::uint32_t> pack_keys(const std::uint32_t* keys, Index count, std::uint16_t* places) {
  const Index capacity = std::min(count / 4 + 1, kMaxPalette);
  if (!looks_few(keys, count, capacity)) return {};
  KeyTable table(capacity);
  for (Index i = 0; i < count; ++i) {
    const int number = i > 0 && keys[i] == keys[i - 1] ? places[i - 1] : table.number_of(keys[i]);
    if (number < 0 || number >= capacity) return {};
    places[i] = static_cast<std::uint16_t>(number);
  }
  std::vector<std::uint32_t> palette = table.keys();
  std::sort(palette.begin(), palette.end());
  std::vector<std::uint16_t> place(palette.size());
  for (std::size_t i = 0; i < palette.size(); ++i) place[table.number_of(palette[i])] = static_cast<std::uint16_t>(i);
  if (!pays(palette, count, [&](Index i) { return place[places[i]]; })) return {};
  for (Index i = 0; i < count; ++i) places[i] = place[places[i]];
  return palette;
}

}  // namespace ondelet::codec::fastest
