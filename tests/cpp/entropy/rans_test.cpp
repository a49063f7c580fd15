#include "entropy/rans.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <random>
#include <vector>

#include "cpu_levels.hpp"
#include "entropy/rans_tables.hpp"

namespace ondelet::entropy {
namespace {

namespace rans = kernels::rans;

struct Message {
  std::vector<std::uint8_t> contexts;
  std::vector<std::int32_t> values;

  Tokens tokens() { return {contexts.data(), values.data(), static_cast<Index>(values.size())}; }
};

/// Both sides of the edges of every class, and values of any width.
Message awkward_message() {
  Message message;
  for (int shift = 0; shift < 30; ++shift) {
    for (std::uint32_t lead = 0; lead < 8; ++lead) {
      for (const std::uint32_t size : {lead << shift, (lead << shift) - 1}) {
        message.values.push_back(static_cast<std::int32_t>(size));
        message.values.push_back(static_cast<std::int32_t>(0 - size));
      }
    }
  }
  std::mt19937 random(1);
  for (int i = 0; i < 808; ++i) message.values.push_back(static_cast<std::int32_t>(random()) >> random() % 32);
  for (std::size_t i = 0; i < message.values.size(); ++i) message.contexts.push_back(1 + random() % 31);
  return message;
}

TEST_CASE("every table codes every value, in the same words with any kernels") {
  Message message = awkward_message();
  const auto count = static_cast<Index>(message.values.size());
  for (int first = 1; first < rans::kTables; ++first) {
    TableMap map{};
    for (int context = 1; context < rans::kContexts; ++context) map.of[context] = 1 + (first + context / 16) % 255;
    rans::States start{{}, 1 << first % 3, 0};
    for (auto& lanes : start.lanes) std::fill_n(lanes, rans::kGroup, rans::kMinState);
    std::vector<std::uint16_t> expected;
    for (const kernels::CpuLevel level : testing::cpu_levels()) {
      const auto& kernels = kernels::at_level<rans::Kernels>(level);
      rans::States states = start;
      std::vector<std::uint16_t> room(3 * count + rans::kGroup);
      std::uint16_t* const end = room.data() + room.size();
      const std::vector<std::uint16_t> words(
          kernels.encode(rans_tables(), map, states, message.contexts.data(), message.values.data(), count, end), end);
      if (expected.empty()) expected = words;

      const auto* const bytes = reinterpret_cast<const std::uint8_t*>(words.data());
      rans::Source source{bytes, bytes + 2 * words.size(), false, false, {}};
      std::vector<std::int32_t> values(count);
      kernels.decode(rans_tables(), map, states, source, message.contexts.data(), values.data(), count);
      INFO("table " << first << ", level " << static_cast<int>(level));
      CHECK((words == expected && values == message.values && source.at == source.end));
    }
  }
}

TEST_CASE("a Gaussian of any width costs little more than its entropy") {
  constexpr int kCount = 1 << 15;
  const double deviation = GENERATE(2.0, 7.0, 90.0, 3e3, 5e7);
  std::mt19937 random(2);
  std::normal_distribution<double> normal(0, deviation);
  Message message{std::vector<std::uint8_t>(kCount, 1), std::vector<std::int32_t>(kCount)};
  for (std::int32_t& value : message.values) value = static_cast<std::int32_t>(std::lround(normal(random)));
  TableMap expected{};
  std::fill(expected.of + 1, expected.of + rans::kContexts, 1);
  const TableMap map = choose_tables(message.tokens(), expected).map;

  RansEncoder encoder(4, kCount);
  encoder.prepend(message.tokens(), map);
  RangeEncoder side;
  encoder.write_states(side);
  const Bytes states = side.finish();
  Bytes words;
  encoder.move_words(words);
  const double entropy = std::log2(deviation * std::sqrt(2 * std::acos(-1.0) * std::exp(1.0)));
  CHECK(8.0 * static_cast<double>(words.size() + states.size()) / kCount < 1.01 * entropy + 0.07);

  for (const Index missing : {0, 2}) {
    RangeDecoder reader(states);
    RansDecoder decoder(reader);
    decoder.read_from({words.data(), static_cast<Index>(words.size()) - missing});
    Message decoded{message.contexts, std::vector<std::int32_t>(kCount)};
    decoder.decode(decoded.tokens(), map);
    CHECK((decoder.used_all_words() && decoder.is_finished() && decoded.values == message.values) == (missing == 0));
  }
}

}  // namespace
}  // namespace ondelet::entropy
