#include "entropy/range_coder.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <random>
#include <vector>

#include "entropy/adaptive.hpp"

namespace ondelet::entropy {
namespace {

TEST_CASE("bits come back, within a byte or two of their information") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    std::vector<std::pair<bool, std::uint32_t>> decisions(trial < 1990 ? trial % 200 : 50000);
    RangeEncoder encoder;
    double information = 0;
    for (auto& [bit, one] : decisions) {
      one = trial % 3 == 0 ? (random() % 2 ? 1 : kCertain - 1) : 1 + random() % (kCertain - 1);
      bit = trial % 2 == 0 ? random() % kCertain < one : random() % 2;
      information -= std::log2((bit ? one : kCertain - one) / double{kCertain});
      encoder.encode_bit(bit, one);
    }
    const Bytes bytes = encoder.finish();
    REQUIRE(bytes.size() <= information / 8 + 1.5);
    RangeDecoder decoder(bytes);
    int wrong = 0;
    for (const auto& [bit, one] : decisions) wrong += decoder.decode_bit(one) != bit;
    REQUIRE(wrong == 0);
  }
}

TEST_CASE("plain bits and integers of every width come back") {
  std::mt19937_64 random(2);
  std::vector<std::uint64_t> values(1000);
  for (int i = 0; i < 1000; ++i) values[i] = i % 65 == 64 ? 0 : random() >> (i % 65);
  RangeEncoder encoder;
  AdaptiveInteger writing;
  for (const std::uint64_t value : values) {
    encoder.encode_bits(value, bit_width(value));
    writing.encode(encoder, value);
    writing.encode_signed(encoder, unzigzag(value / 2));
  }
  const Bytes bytes = encoder.finish();
  RangeDecoder decoder(bytes);
  AdaptiveInteger reading;
  for (const std::uint64_t value : values) {
    REQUIRE(decoder.decode_bits(bit_width(value)) == value);
    REQUIRE(reading.decode(decoder) == value);
    REQUIRE(reading.decode_signed(decoder) == unzigzag(value / 2));
  }
}

TEST_CASE("an adaptive bit comes within 2% of a source's entropy") {
  std::mt19937 random(3);
  RangeEncoder encoder;
  AdaptiveBit model;
  constexpr int kCount = 200000;
  for (int i = 0; i < kCount; ++i) model.encode(encoder, random() % 10 == 0);
  const double entropy = -kCount * (0.1 * std::log2(0.1) + 0.9 * std::log2(0.9));
  CHECK(8.0 * encoder.finish().size() == Approx(entropy).epsilon(0.02));
}

}  // namespace
}  // namespace ondelet::entropy
