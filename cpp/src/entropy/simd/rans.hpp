#pragma once

// Interleaved rANS (Duda 2013; Giesen 2014) for signed integers, with static tables. docs/format/fastest.md has the
// stream. Values go in groups of eight, one for each lane, and up to four groups of lanes take turns.

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels::rans {

constexpr int kGroup = 8;
constexpr int kMaxGroups = 4;
constexpr int kContexts = 32;
constexpr int kTables = 256;
/// A magnitude under 8 is its own class, and every octave from there has four. 2^31 is the last, class 120.
constexpr int kLastClass = 120;
constexpr int kClassBits = 7;
constexpr int kClasses = 1 << kClassBits;
/// The frequencies of a table add up to 2^kSlotBits.
constexpr int kSlotBits = 10;
/// States lie in [2^15, 2^31), so that signed comparisons and conversions serve. They move in words of 16 bits.
constexpr std::int32_t kMinState = 1 << 15;
/// So many of a symbol's raw bits share its step; the rest follow in at most two steps of their own.
constexpr int kSharedRawBits = 5;
constexpr int kRawBitsInStep = 15;
constexpr int kMaxGroupBytes = 3 * 2 * kGroup;

/// A value is coded as u = zigzag(value) + 1, whose lowest bit is its sign. A symbol stands for the u that are
/// `lead << raw` plus `raw` plain bits:
///
///     value    0    -1, 1    -2, 2    ...    -8 to -9, 8 to 9    an escape
///     u        1     2, 3     4, 5           16 to 19            any under 2^raw
///     lead     1     1        2              4                   0
///     raw      0     1        1              2                   up to 32
///
/// An entry holds, from the lowest bit: 10 bits of position, 11 of frequency, 6 of `raw` and 5 of `lead`.
constexpr int kFrequencyShift = 10;
constexpr int kRawShift = 21;
constexpr int kLeadShift = 27;

struct Tables {
  /// By table and slot. The position is the slot's place within its symbol.
  std::uint32_t slots[kTables << kSlotBits];
  /// By table and class. The position is the symbol's first slot.
  std::uint32_t symbols[kTables << kClassBits];
  /// The bits that a value of each class takes in each table.
  float costs[kClasses][kTables];
};

/// The table of each context. Table 0 holds only zero, which it codes in no bits.
struct TableMap {
  std::uint8_t of[kContexts];
};

struct States {
  /// A group that lay across two cache lines would be slow to read back.
  alignas(32) std::int32_t lanes[kMaxGroups][kGroup];
  /// 1, 2 or 4.
  int groups;
  int next;
};

/// The words to read. The last few are copied to `tail`, so that whole vectors can be loaded.
struct Source {
  const std::uint8_t* at;
  const std::uint8_t* end;
  bool in_tail;
  bool overrun;
  std::uint8_t tail[3 * kMaxGroupBytes];
};

struct Histogram {
  std::int32_t counts[kContexts << kClassBits];
};

struct Kernels {
  /// `count` is a multiple of kGroup, here and below. Any bytes decode to some values.
  void (*decode)(const Tables& tables, const TableMap& map, States& states, Source& source,
                 const std::uint8_t* contexts, std::int32_t* values, std::ptrdiff_t count);
  /// Takes the values last to first, writes words downward from `words`, and returns the lowest. It may also write to
  /// kGroup words below that.
  std::uint16_t* (*encode)(const Tables& tables, const TableMap& map, States& states, const std::uint8_t* contexts,
                           const std::int32_t* values, std::ptrdiff_t count, std::uint16_t* words);
  /// Adds one group in every `stride` to the histogram.
  void (*count)(const std::uint8_t* contexts, const std::int32_t* values, std::ptrdiff_t count, int stride,
                Histogram& histogram);
  /// The table, other than 0, that codes these counts of classes in the fewest bits, or 0 if there are none. Fills
  /// `bits` for every table.
  int (*cheapest)(const Tables& tables, const std::int32_t* counts, float* bits);
};

}  // namespace ondelet::kernels::rans
