#include "codec/exact/histogram_packing.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace ondelet::codec::exact {
namespace {

using Entries = std::vector<KeyTable::Entry>;

/// Codes the gaps of an ascending list whose first key is known. An even spacing, rounded, costs little.
void code_gaps(SymbolIo io, std::uint64_t stride, std::vector<std::uint64_t>& list) {
  std::array<entropy::AdaptiveInteger, 3> models;
  entropy::AdaptiveBit repeats;
  std::uint64_t last = 0;
  for (std::size_t i = 1; i < list.size(); ++i) {
    const std::uint64_t gap = ((list[i] - list[i - 1]) / stride) - 1;
    if (last < 4) {
      last = io.integer(gap, models[last != 0]);
    } else if (io.bit(gap - last + 1 <= 2, repeats)) {
      last += io.integer(gap - last + 1, models[2]) - 1;
    } else {
      last = io.integer(gap, models[1]);
    }
    list[i] = list[i - 1] + (last + 1) * stride;
  }
}

/// Within 0.09 of log2, and the same on every machine.
double rough_log2(std::uint64_t value) {
  const int whole = bit_width(value) - 1;
  return whole + static_cast<double>(value) / static_cast<double>(std::uint64_t{1} << whole) - 1;
}

std::vector<std::uint64_t> keys_of(const Entries& entries) {
  std::vector<std::uint64_t> keys(entries.size());
  std::transform(entries.begin(), entries.end(), keys.begin(), [](KeyTable::Entry entry) { return entry.key; });
  return keys;
}

/// A listed key saves about the logarithm of the room around it, each time that it comes.
bool list_pays(const Entries& entries, std::uint64_t stride) {
  std::vector<std::uint64_t> list = keys_of(entries);
  double saved_bits = 0;
  for (std::size_t i = 0; i < list.size(); ++i) {
    const std::size_t before = i == 0 ? 0 : i - 1;
    const std::size_t after = std::min(i + 1, list.size() - 1);
    const double room = rough_log2((list[after] - list[before]) / stride) - (after - before == 2);
    saved_bits += entries[i].value * room;
  }
  entropy::RangeEncoder trial;
  code_gaps(SymbolIo(trial), stride, list);
  constexpr double kMargin = 1.5;
  return saved_bits > kMargin * 8 * static_cast<double>(trial.size() + 4);
}

/// The keys in order, or none if listing them does not pay.
std::vector<std::uint64_t> list_for(const Histogram& histogram) {
  constexpr Index kProbedKeys = 256;
  const auto is_lower = [](KeyTable::Entry a, KeyTable::Entry b) { return a.key < b.key; };
  Entries entries = histogram.counts.entries();
  const auto count = static_cast<Index>(entries.size());
  // Keys that seldom come twice pay only if they are evenly spaced, and the lowest few show that.
  if (count > 4 * kProbedKeys && 5 * count > 4 * histogram.samples) {
    std::nth_element(entries.begin(), entries.begin() + kProbedKeys, entries.end(), is_lower);
    Entries lowest(entries.begin(), entries.begin() + kProbedKeys);
    std::sort(lowest.begin(), lowest.end(), is_lower);
    if (!list_pays(lowest, histogram.stride)) return {};
  }
  std::sort(entries.begin(), entries.end(), is_lower);
  return list_pays(entries, histogram.stride) ? keys_of(entries) : std::vector<std::uint64_t>();
}

}  // namespace

void KeyTable::grow() {
  bits_ += bits_ < 16 ? 2 : 1;
  for (const Entry& entry : std::exchange(entries_, Entries(std::size_t{1} << bits_))) {
    if (entry.value != 0) entries_[position_of(entry.key)] = entry;
  }
}

Entries KeyTable::entries() const {
  Entries used(size_ + 1);
  auto next = used.begin();
  for (const Entry& entry : entries_) {
    *next = entry;
    next += entry.value != 0 ? 1 : 0;
  }
  used.pop_back();
  return used;
}

void Histogram::add(const Row& keys) {
  if (keys.empty()) return;
  samples += static_cast<Index>(keys.size());
  const std::uint64_t size = window_.size();
  if (!window_start_) window_start_ = keys[0] - size / 2;
  const std::uint64_t start = *window_start_;
  for (const std::uint64_t key : keys) {
    if (key - start < size) {
      ++window_[key - start];
    } else {
      add(key, 1);
    }
  }
}

void Histogram::finish() {
  for (std::size_t i = 0; i < window_.size(); ++i) {
    if (window_[i] != 0) add(*window_start_ + i, window_[i]);
  }
}

void Histogram::add(std::uint64_t key, std::uint32_t count) {
  const Index known = counts.size();
  if (known < HistogramPacking::kLongestList) {
    counts.add(key, count);
    if (counts.size() == known) return;
  }
  if (stride != 1 && known > 0) stride = std::gcd(stride, key > least ? key - least : least - key);
  least = std::min(least, key);
  most = std::max(most, key);
}

HistogramPacking::HistogramPacking(SymbolIo io, const Histogram& histogram) {
  if (histogram.counts.size() > 0) least_ = histogram.least;
  if (histogram.counts.size() > 1) {
    stride_ = histogram.stride;
    last_symbol_ = (histogram.most - least_) / stride_;
    if (histogram.counts.size() < kLongestList) list_ = list_for(histogram);
  }
  if (!list_.empty()) {
    last_symbol_ = list_.size() - 1;
    if (histogram.most - least_ < kLongestList) dense_symbols_.resize(histogram.most - least_ + 1);
    for (std::size_t i = 0; i < list_.size(); ++i) {
      if (dense_symbols_.empty()) {
        symbols_.add(list_[i], i + 1);
      } else {
        dense_symbols_[list_[i] - least_] = i;
      }
    }
  }

  // The keys of floats lie about 2^63.
  constexpr std::uint64_t kMiddle = std::uint64_t{1} << 63;
  if (io.flag(least_ > kMiddle / 2)) {
    least_ = kMiddle + static_cast<std::uint64_t>(unzigzag(io.field(zigzag(least_ - kMiddle))));
  } else {
    least_ = io.field(least_);
  }
  last_symbol_ = io.field(last_symbol_);
  if (last_symbol_ == 0) return;
  stride_ = std::max<std::uint64_t>(1, io.field(stride_));
  if (last_symbol_ < kLongestList && io.flag(!list_.empty())) {
    list_.resize(last_symbol_ + 1, least_);
    code_gaps(io, stride_, list_);
  }
}

void HistogramPacking::to_symbols(Row& keys) const {
  if (!dense_symbols_.empty()) {
    for (std::uint64_t& key : keys) key = key - least_ < dense_symbols_.size() ? dense_symbols_[key - least_] : 0;
  } else if (!list_.empty()) {
    for (std::uint64_t& key : keys) key = std::max(symbols_.at(key), 1U) - 1;
  } else if (stride_ == 1) {
    for (std::uint64_t& key : keys) key = std::min(key - least_, last_symbol_);
  } else {
    for (std::uint64_t& key : keys) key = std::min((key - least_) / stride_, last_symbol_);
  }
}

void HistogramPacking::to_keys(Row& symbols) const {
  if (list_.empty()) {
    for (std::uint64_t& symbol : symbols) symbol = least_ + std::min(symbol, last_symbol_) * stride_;
  } else {
    for (std::uint64_t& symbol : symbols) symbol = list_[std::min(symbol, last_symbol_)];
  }
}

}  // namespace ondelet::codec::exact
