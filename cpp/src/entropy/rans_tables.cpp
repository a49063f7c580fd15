#include "entropy/rans_tables.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "base/assert.hpp"
#include "base/float_mode.hpp"
#include "base/integers.hpp"
#include "base/portable_math.hpp"

namespace ondelet::entropy {
namespace {

namespace rans = kernels::rans;

constexpr int kSlots = 1 << rans::kSlotBits;

/// A magnitude is at least k >= 1 with the probability  share / (1 + (x + bend x^2) / 2^tail)^(2^tail),  where
/// x = (k - 1/2) / scale. That is near a Gaussian's for a bend of 0.55 and a large `tail`, and a Laplacian's for none.
struct Distribution {
  double bend;
  int tail;
  double scale = 1;
  double share = 1;

  double at_least(double magnitude) const {
    const double x = (magnitude - 0.5) / scale;
    double power = 1 + (x + bend * x * x) / (1 << tail);
    for (int i = 0; i < tail; ++i) power *= power;
    return share / power;
  }
};

/// 2^(sixteenths / 16), with straight lines between the powers of two.
double scale_of(int sixteenths) { return std::ldexp(16 + sixteenths % 16, sixteenths / 16 - 4); }

Distribution distribution_of(int table) {
  constexpr Distribution kShapes[] = {{0.55, 5}, {0, 2}, {0.5, 2}, {0, 0}, {0.25, 1}};
  constexpr int kFirstPlain = 16;
  constexpr int kFirstWide = 192;
  if (table < kFirstPlain) {
    // Mostly zeros, and otherwise anything: the edges of flat areas.
    return {0, 0, std::ldexp(1, 2 * ((table - 1) % 5)), std::ldexp(1, -1 - 2 * ((table - 1) / 5))};
  }
  Distribution found = table < kFirstWide ? kShapes[table % 5] : kShapes[1 + table % 2];
  found.scale = scale_of(table - kFirstPlain + 5 * std::max(table - kFirstWide, 0)) / 8;
  return found;
}

double first_of_class(int number) { return number < 8 ? number : std::ldexp(4 + number % 4, number / 4 - 1); }

/// The bits of the largest u in a class.
int code_width(int number) { return std::min(number < 4 ? bit_width(2 * number + 1) : number / 4 + 3, 32); }

struct RansSymbol {
  int lead;
  int raw;
  /// The class that it stands for, or -1 for an escape.
  int number;
  double probability;
  int frequency = 0;
};

/// Zero, each class that is worth a slot, and escapes for the classes below and above those.
std::vector<RansSymbol> symbols_of(const Distribution& distribution) {
  const auto from = [&](int number) { return distribution.at_least(first_of_class(number)); };
  std::vector<RansSymbol> symbols = {{1, 0, 0, 1 - from(1)}};
  int number = 1;
  for (int octave = 4; octave < rans::kLastClass && from(1) - from(octave) < 16.0 / kSlots * from(1); octave += 4) {
    number = octave;
  }
  if (number > 1) symbols.push_back({0, code_width(number - 1), -1, from(1) - from(number)});
  for (; number < rans::kLastClass && (number == 1 || from(number) >= 2.0 / kSlots); ++number) {
    symbols.push_back(
        {number < 8 ? number : 4 + number % 4, std::max(number / 4, 1), number, from(number) - from(number + 1)});
  }
  double rest = from(number);
  for (const int more : {1, 6, 32}) {
    const int raw = std::min(code_width(number) + more, 32);
    const double beyond = raw == 32 ? 0 : distribution.at_least(std::ldexp(1, raw - 1));
    symbols.push_back({0, raw, -1, rest - beyond});
    rest = beyond;
    if (raw == 32) break;
  }
  return symbols;
}

/// Rounds each share of the slots, to at least one. The most frequent symbols then make up the difference in turn.
void share_slots(std::vector<RansSymbol>& symbols) {
  int spare = kSlots;
  for (RansSymbol& symbol : symbols) {
    symbol.frequency = std::max(1, static_cast<int>(std::floor(symbol.probability * kSlots + 0.5)));
    spare -= symbol.frequency;
  }
  for (const int step = spare > 0 ? 1 : -1; spare != 0; spare -= step) {
    std::max_element(symbols.begin(), symbols.end(), [](const RansSymbol& a, const RansSymbol& b) {
      return a.frequency < b.frequency;
    })->frequency += step;
  }
}

void fill_table(rans::Tables& tables, int table, const std::vector<RansSymbol>& symbols) {
  std::array<bool, rans::kClasses> has_symbol{};
  std::uint32_t start = 0;
  for (const RansSymbol& symbol : symbols) {
    ONDELET_ASSERT(symbol.frequency > 0 && start + symbol.frequency <= kSlots);
    const std::uint32_t entry =
        symbol.lead << rans::kLeadShift | symbol.raw << rans::kRawShift | symbol.frequency << rans::kFrequencyShift;
    for (int i = 0; i < symbol.frequency; ++i) tables.slots[table * kSlots + start + i] = entry | i;
    const auto bits = static_cast<float>(rans::kSlotBits - portable_log2(symbol.frequency) + symbol.raw);
    // An escape takes the classes that fit its bits and that no earlier symbol has.
    const int last = symbol.number < 0 ? rans::kLastClass : symbol.number;
    for (int number = std::max(symbol.number, 0); number <= last; ++number) {
      if (has_symbol[number] || (symbol.number < 0 && code_width(number) > symbol.raw)) continue;
      has_symbol[number] = true;
      tables.symbols[table * rans::kClasses + number] = entry | start;
      tables.costs[number][table] = bits;
    }
    start += symbol.frequency;
  }
}

bool fill_tables(rans::Tables& tables) {
  const StandardFloatMode mode;
  fill_table(tables, 0, {{1, 0, 0, 1, kSlots}});
  // An encoder that has counted only a sample of its values must not choose it.
  for (auto& costs : tables.costs) costs[0] = 1e9F;
  for (int table = 1; table < rans::kTables; ++table) {
    std::vector<RansSymbol> symbols = symbols_of(distribution_of(table));
    share_slots(symbols);
    fill_table(tables, table, symbols);
  }
  return true;
}

}  // namespace

const rans::Tables& rans_tables() {
  alignas(64) static rans::Tables tables;
  [[maybe_unused]] static const bool filled = fill_tables(tables);
  return tables;
}

}  // namespace ondelet::entropy
