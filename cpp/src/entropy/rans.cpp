#include "entropy/rans.hpp"

#include <algorithm>
#include <cstring>

#include "base/assert.hpp"
#include "entropy/rans_tables.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::entropy {

namespace rans = kernels::rans;

void TableMapCoder::write(RangeEncoder& coder, const TableMap& map, const TableMap& expected) {
  const bool any = std::memcmp(map.of, expected.of, sizeof map.of) != 0;
  any_differs_.encode(coder, any);
  bool differs = false;
  for (int context = 1; any && context < rans::kContexts; ++context) {
    AdaptiveBit& model = differs_[differs];
    differs = map.of[context] != expected.of[context];
    model.encode(coder, differs);
    if (differs) coder.encode_bits(map.of[context], 8);
  }
}

TableMap TableMapCoder::read(RangeDecoder& coder, const TableMap& expected) {
  TableMap map = expected;
  const bool any = any_differs_.decode(coder);
  bool differs = false;
  for (int context = 1; any && context < rans::kContexts; ++context) {
    differs = differs_[differs].decode(coder);
    if (differs) map.of[context] = static_cast<std::uint8_t>(coder.decode_bits(8));
  }
  return map;
}

TableChoice choose_tables(const Tokens& tokens, const TableMap& expected) {
  // Every table but 0 can code any value, so a sample will do. An odd stride does not fall in step with rows.
  constexpr Index kEnoughTokens = 2048;
  constexpr Index kMaxStride = 7;
  constexpr float kNamingBits = 12;
  const auto stride = static_cast<int>(std::min(tokens.count / kEnoughTokens | 1, kMaxStride));
  const auto& kernels = kernels::active<rans::Kernels>();
  rans::Histogram histogram{};
  kernels.count(tokens.contexts, tokens.values, tokens.count, stride, histogram);

  TableChoice choice{expected};
  for (int context = 1; context < rans::kContexts; ++context) {
    ONDELET_ASSERT(expected.of[context] != 0);
    float bits[rans::kTables];
    const int best = kernels.cheapest(rans_tables(), histogram.counts + context * rans::kClasses, bits);
    if (best == 0) continue;
    // A part of what is saved on a sample is chance.
    const float saved = (bits[expected.of[context]] - bits[best] - (stride > 1 ? 2.0F : 0.0F)) * stride;
    if (saved > kNamingBits) choice.map.of[context] = static_cast<std::uint8_t>(best);
    choice.bits += bits[choice.map.of[context]] * stride;
  }
  return choice;
}

int lane_groups_for(double bits) { return bits < 8 * 1500 ? 1 : bits < 8 * 3000 ? 2 : rans::kMaxGroups; }

RansEncoder::RansEncoder(int groups, Index capacity) {
  // Blocks of a few sizes are more often there to be used again.
  const Index words = Index{1} << bit_width(3 * capacity + rans::kGroup);
  end_ = words_ = scratch_.take<std::uint16_t>(words) + words;
  states_.groups = groups;
  for (auto& lanes : states_.lanes) std::fill_n(lanes, rans::kGroup, rans::kMinState);
}

void RansEncoder::prepend(const Tokens& tokens, const TableMap& map) {
  ONDELET_ASSERT(tokens.count % rans::kGroup == 0 && map.of[0] == 0);
  words_ = kernels::active<rans::Kernels>().encode(rans_tables(), map, states_, tokens.contexts, tokens.values,
                                                   tokens.count, words_);
}

void RansEncoder::move_words(Bytes& bytes) {
  bytes.insert(bytes.end(), reinterpret_cast<const std::uint8_t*>(words_), reinterpret_cast<const std::uint8_t*>(end_));
  words_ = end_;
}

// A state's logarithm is spread evenly, so it is written as its width and the bits below its highest.
void RansEncoder::write_states(RangeEncoder& coder) const {
  coder.encode_bits(bit_width(states_.groups) - 1, 2);
  for (int group = 0; group < states_.groups; ++group) {
    for (const std::int32_t state : states_.lanes[(states_.next + group) % states_.groups]) {
      ONDELET_ASSERT(state >= rans::kMinState);
      const int width = bit_width(state);
      coder.encode_bits(width - 16, 4);
      coder.encode_bits(state, width - 1);
    }
  }
}

RansDecoder::RansDecoder(RangeDecoder& states) : kernels_(kernels::active<rans::Kernels>()), tables_(rans_tables()) {
  states_.groups = std::min(1 << states.decode_bits(2), rans::kMaxGroups);
  for (int group = 0; group < states_.groups; ++group) {
    for (std::int32_t& state : states_.lanes[group]) {
      const int below = 15 + static_cast<int>(states.decode_bits(4));
      state = 1 << below | static_cast<std::int32_t>(states.decode_bits(below));
    }
  }
}

void RansDecoder::read_from(ByteView words) { source_ = {words.data, words.data + words.size, false, false, {}}; }

bool RansDecoder::is_finished() const {
  return std::all_of(states_.lanes, states_.lanes + states_.groups, [](const auto& lanes) {
    return std::count(lanes, lanes + rans::kGroup, rans::kMinState) == rans::kGroup;
  });
}

}  // namespace ondelet::entropy
