// A symbol of frequency f whose slots start at c, with n raw bits b, takes a state x to
//
//     y = x << n | b,    x' = (y / f << 10) + y % f + c.
//
// The encoder first sheds a word if x' would reach 2^31, and the decoder takes it back if x is under 2^15. They agree
// because 10 + n <= 15: the states that need no word, from (f << 5) >> n on, then start at a whole number.

#include "entropy/simd/rans_lanes.hpp"

namespace ondelet::kernels {
namespace rans {
namespace {

constexpr int kSlotMask = (1 << kSlotBits) - 1;
constexpr int kStateBits = 31;
constexpr int kRound = kMaxGroups * kGroup;

inline Ints load_lanes(const std::int32_t* source) {
  Ints lanes;
  __builtin_memcpy(&lanes, source, sizeof lanes);
  return lanes;
}
inline Ints all(std::int32_t value) { return value - Ints{}; }
inline Ints ints(Words value) { return bit_cast<Ints>(value); }
inline Words words(Ints value) { return bit_cast<Words>(value); }

inline Ints frequency_of(Words entry) { return ints(entry >> kFrequencyShift) & 2047; }
inline Ints raw_bits_of(Words entry) { return ints(entry >> kRawShift) & 63; }

/// From the exponent and first two bits of the magnitude as a float. A bit is cleared so that it cannot round up.
inline Ints class_of(Ints value) {
  const Words size = size_of(value);
  const Ints octaves = ints(bit_cast<Words>(to_float(ints(size & ~(size >> 8)))) >> 21) - 4 * 128;
  return min(max(octaves, min(ints(size), all(4))), all(kLastClass));
}

/// Keeps a group's reads inside `source`, or its tail. Returns the new place, and moves `end`.
const std::uint8_t* near_end(Source& source, const std::uint8_t* at) {
  if (!source.in_tail) {
    const std::ptrdiff_t left = source.end - at;
    __builtin_memset(source.tail, 0, sizeof source.tail);
    if (left > 0) __builtin_memcpy(source.tail, at, left);
    source.in_tail = true;
    source.end = source.tail + left;
    return source.tail;
  }
  if (at <= source.end) return at;
  source.overrun = true;
  return source.end;
}

/// Takes one group's symbols, given their entries, and its raw bits.
[[gnu::always_inline]] inline void decode_group(const Words* entries, std::int32_t* lanes, const std::uint8_t*& at,
                                                std::int32_t* values) {
  Ints state[kParts];
  Words code[kParts];
  Ints owed[kParts];
  Ints any_owed{};
  const auto take = [&](int part, Ints bits) {
    const Ints rest = state[part] >> bits;
    // The bits that leave the state are state - (rest << bits).
    code[part] = ((code[part] - words(rest)) << words(bits)) + words(state[part]);
    state[part] = refill(rest, at);
    owed[part] -= bits;
    any_owed |= owed[part];
  };
#pragma GCC unroll 8
  for (int part = 0; part < kParts; ++part) {
    const Words entry = entries[part];
    state[part] = frequency_of(entry) * (load_lanes(lanes + part * kWidth) >> kSlotBits) + (ints(entry) & kSlotMask);
    code[part] = entry >> kLeadShift;
    owed[part] = raw_bits_of(entry);
    take(part, min(owed[part], all(kSharedRawBits)));
  }
  while (__builtin_expect(any_set(any_owed), 0)) {
    any_owed = Ints{};
#pragma GCC unroll 8
    for (int part = 0; part < kParts; ++part) take(part, min(owed[part], all(kRawBitsInStep)));
  }
#pragma GCC unroll 8
  for (int part = 0; part < kParts; ++part) {
    const Words folded = code[part] - 1;
    store(values + part * kWidth, folded >> 1 ^ -(folded & 1));
    store(lanes + part * kWidth, state[part]);
  }
}

void decode(const Tables& tables, const TableMap& given_map, States& states, Source& source,
            const std::uint8_t* contexts, std::int32_t* values, std::ptrdiff_t count) {
  const TableMap map = given_map;
  const std::uint8_t* at = source.at;
  const int last_group = states.groups - 1;
  int group = states.next;
  const auto look_up = [&](int lanes, const std::uint8_t* chosen, Words* entries) {
#pragma GCC unroll 8
    for (int part = 0; part < kParts; ++part) {
      const Ints slot = load_lanes(states.lanes[lanes] + part * kWidth) & kSlotMask;
      entries[part] = gather(tables.slots, widen(chosen + part * kWidth) << kSlotBits | slot);
    }
  };
  std::ptrdiff_t i = 0;
  // All look-ups of a round start before any is needed, so that they wait for memory together.
  for (; last_group == kMaxGroups - 1 && count - i >= kRound && source.end - at >= kMaxGroups * kMaxGroupBytes;
       i += kRound) {
    std::uint8_t chosen[kRound];
    Words entries[kMaxGroups][kParts];
    choose<kRound>(map, contexts + i, chosen);
#pragma GCC unroll 4
    for (int k = 0; k < kMaxGroups; ++k) look_up((group + k) % kMaxGroups, chosen + k * kGroup, entries[k]);
#pragma GCC unroll 4
    for (int k = 0; k < kMaxGroups; ++k) {
      decode_group(entries[k], states.lanes[(group + k) % kMaxGroups], at, values + i + k * kGroup);
    }
  }
  for (; i < count; i += kGroup, group = (group + 1) & last_group) {
    if (__builtin_expect(source.end - at < kMaxGroupBytes, 0)) at = near_end(source, at);
    std::uint8_t chosen[kGroup];
    Words entries[kParts];
    choose<kGroup>(map, contexts + i, chosen);
    look_up(group, chosen, entries);
    decode_group(entries, states.lanes[group], at, values + i);
  }
  states.next = group;
  source.at = at;
}

std::uint16_t* encode(const Tables& tables, const TableMap& given_map, States& states, const std::uint8_t* contexts,
                      const std::int32_t* values, std::ptrdiff_t count, std::uint16_t* out) {
  const TableMap map = given_map;
  const int last_group = states.groups - 1;
  int group = states.next;
  // The symbols of a batch are looked up first, which leaves only the arithmetic waiting on the states.
  constexpr int kBatch = 32 * kGroup;
  alignas(32) std::int32_t entries[kBatch];
  for (std::ptrdiff_t end = count; end > 0; end -= kBatch) {
    const auto first = max<std::ptrdiff_t>(end - kBatch, 0);
    const auto size = static_cast<int>(end - first);
    alignas(32) std::uint8_t chosen[kBatch];
    int done = 0;
    for (; done + kRound <= size; done += kRound) choose<kRound>(map, contexts + first + done, chosen + done);
    for (; done < size; done += kGroup) choose<kGroup>(map, contexts + first + done, chosen + done);
    for (int i = 0; i < size; i += kWidth) {
      store(entries + i, widen(chosen + i) << kClassBits | class_of(load_lanes(values + first + i)));
    }
    for (int i = 0; i < size; i += kWidth) {
      store(entries + i, gather_from(tables.symbols, reinterpret_cast<const std::uint32_t*>(entries + i)));
    }
    for (std::ptrdiff_t i = end - kGroup; i >= first; i -= kGroup) {
      group = (group - 1) & last_group;
      Ints state[kParts];
      Words code[kParts];
      Words entry[kParts];
      Ints most_raw{};
#pragma GCC unroll 8
      for (int part = 0; part < kParts; ++part) {
        const Ints value = load_lanes(values + i + part * kWidth);
        state[part] = load_lanes(states.lanes[group] + part * kWidth);
        code[part] = (words(value) << 1 ^ words(value >> 31)) + 1;
        entry[part] = words(load_lanes(entries + (i - first) + part * kWidth));
        most_raw = max(most_raw, raw_bits_of(entry[part]));
      }
      const auto put = [&](int part, Ints bits, Ints full) {
        const Words rest = code[part] >> words(bits);
        state[part] = ints(((words(flush(state[part], full, out)) - rest) << words(bits)) + code[part]);
        code[part] = rest;
      };
      const auto put_bits_after = [&](int earlier) {
#pragma GCC unroll 8
        for (int part = kParts - 1; part >= 0; --part) {
          const Ints bits = min(max(raw_bits_of(entry[part]) - earlier, all(0)), all(kRawBitsInStep));
          put(part, bits, state[part] >> (kStateBits - bits) > 0);
        }
      };
      if (__builtin_expect(any(most_raw > kSharedRawBits), 0)) {
        if (any(most_raw > kSharedRawBits + kRawBitsInStep)) put_bits_after(kSharedRawBits + kRawBitsInStep);
        put_bits_after(kSharedRawBits);
      }
#pragma GCC unroll 8
      for (int part = kParts - 1; part >= 0; --part) {
        const Ints frequency = frequency_of(entry[part]);
        const Ints bits = min(raw_bits_of(entry[part]), all(kSharedRawBits));
        put(part, bits, state[part] >> (kStateBits - kSlotBits - bits) >= frequency);
        const Ints start = ints(entry[part]) & kSlotMask;
        store(states.lanes[group] + part * kWidth,
              state[part] + start + divide(state[part], frequency) * (kSlotMask + 1 - frequency));
      }
    }
  }
  states.next = group;
  return out;
}

void count_classes(const std::uint8_t* contexts, const std::int32_t* values, std::ptrdiff_t count, int stride,
                   Histogram& histogram) {
  for (std::ptrdiff_t i = 0; i < count; i += stride * kGroup) {
    alignas(32) std::int32_t bins[kGroup];
    for (int lane = 0; lane < kGroup; lane += kWidth) {
      store(bins + lane, widen(contexts + i + lane) << kClassBits | class_of(load_lanes(values + i + lane)));
    }
    for (const std::int32_t bin : bins) ++histogram.counts[bin];
  }
}

int cheapest(const Tables& tables, const std::int32_t* counts, float* bits) {
  int classes[kClasses];
  int used = 0;
  for (int first = 0; first < kClasses; first += 16) {
    std::int32_t seen = 0;
    for (int i = first; i < first + 16; ++i) seen |= counts[i];
    for (int i = first; seen != 0 && i < first + 16; ++i) {
      classes[used] = i;
      used += counts[i] != 0;
    }
  }
  if (used == 0) return 0;

  // Positive floats are ordered as their bits are, so a table's number can ride in the lowest eight.
  constexpr int kAtOnce = 8;
  constexpr int kStep = kLanes<float>;
  Vector<std::int32_t> numbers{};
  for (int lane = 0; lane < kStep; ++lane) numbers[lane] = lane;
  Vector<std::int32_t> best = splat<std::int32_t>(INT32_MAX);
  for (int first = 0; first < kTables; first += kAtOnce * kStep) {
    Vector<float> sums[kAtOnce] = {};
    for (int i = 0; i < used; ++i) {
      const auto times = static_cast<float>(counts[classes[i]]);
      for (int k = 0; k < kAtOnce; ++k) sums[k] += times * load(tables.costs[classes[i]] + first + k * kStep);
    }
    for (int k = 0; k < kAtOnce; ++k, numbers += kStep) {
      store(bits + first + k * kStep, sums[k]);
      best = min(best, (bit_cast<Vector<std::int32_t>>(sums[k]) & -kTables) | numbers);
    }
  }
  std::int32_t least = best[0];
  for (int lane = 1; lane < kStep; ++lane) least = min<std::int32_t>(least, best[lane]);
  return least % kTables;
}

constexpr Kernels kKernels{decode, encode, count_classes, cheapest};

}  // namespace
}  // namespace rans

template <>
const rans::Kernels& compiled<rans::Kernels, kTarget>() {
  return rans::kKernels;
}

}  // namespace ondelet::kernels
