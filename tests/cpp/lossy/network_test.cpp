#include <catch2/catch.hpp>

#include <algorithm>
#include <cstdlib>
#include <random>
#include <vector>

#include "codec/lossy/model.hpp"
#include "cpu_levels.hpp"

namespace ondelet::kernels {
namespace {

int byte_of(Group group, int i) { return static_cast<int>(group >> (8 * i) & 255); }
int signed_byte_of(Group group, int i) { return (byte_of(group, i) ^ 128) - 128; }

/// Half of its pairs are as large as they may be.
Group random_weights(std::mt19937& random) {
  Group group = 0;
  for (int pair = 0; pair < 2; ++pair) {
    const int first = static_cast<int>(random() % 255) - 127;
    const int room = std::min(127, 128 - std::abs(first));
    const int second = (random() % 2 == 0 ? room : static_cast<int>(random() % room)) * (random() % 2 == 0 ? 1 : -1);
    group |= static_cast<Group>((first & 255) | (second & 255) << 8) << (16 * pair);
  }
  return group;
}

TEST_CASE("a layer gives its formula's outputs, wrapped sums included, for every shape of block") {
  const int outputs = GENERATE(4, 8, 12, 16, 24, 28, 96);
  const int strips = GENERATE(1, 2, 3, 4, 5);
  std::mt19937 random(outputs + strips);
  const int groups = 1 + static_cast<int>(random() % 12);
  constexpr int kFirst = 3;
  const int stride = kFirst + strips * kStrip;

  std::vector<Group> inputs(groups * stride);
  for (Group& group : inputs) group = random() % 4 == 0 ? ~Group{0} : random();
  std::vector<const Group*> rows(groups);
  for (int group = 0; group < groups; ++group) rows[group] = &inputs[group * stride];
  std::vector<Group> weights(groups * outputs);
  for (Group& group : weights) group = random_weights(random);
  const auto random_list = [&](int least, int most) {
    std::vector<std::int16_t> list(outputs);
    for (auto& item : list) item = static_cast<std::int16_t>(least + static_cast<int>(random() % (most - least)));
    return list;
  };
  const auto biases = random_list(-32768, 32767);
  const auto scales = random_list(1, 700);
  const auto offsets = random_list(-50, 250);

  std::vector<Group> expected(outputs / 4 * stride);
  for (int output = 0; output < outputs; ++output) {
    for (int x = kFirst; x < stride; ++x) {
      int sum = biases[output];
      for (int i = 0; i < 4 * groups; ++i) {
        sum += byte_of(rows[i / 4][x], i % 4) * signed_byte_of(weights[i / 4 * outputs + output], i % 4);
      }
      const int wrapped = ((sum + 32768) & 65535) - 32768;
      const Group byte = std::clamp((wrapped * scales[output] >> 16) + offsets[output], 0, 255);
      expected[output / 4 * stride + x] |= byte << (8 * (output % 4));
    }
  }
  codec::lossy::Layer layer{outputs, std::vector<int>(groups), weights, {}, biases, scales, offsets, {}};
  layer.prepare();
  for (const CpuLevel level : testing::cpu_levels()) {
    std::vector<Group> out(expected.size());
    at_level<NetworkKernels>(level).layer(layer.view(), rows.data(), kFirst, strips * kStrip, out.data(), stride);
    CHECK(out == expected);
  }
}

TEST_CASE("gathering gives each tap as a magnitude or about 128") {
  std::mt19937 random(1);
  std::vector<std::int8_t> map(200);
  for (auto& value : map) value = static_cast<std::int8_t>(static_cast<int>(random() % 255) - 127);
  std::vector<const std::int8_t*> taps(8);
  for (auto& tap : taps) tap = &map[random() % 100];
  const Group magnitudes[] = {0x00FF00FF, 0xFFFF0000};
  const int strips[] = {0, 48, 64};
  constexpr int kEntries = 3 * kStrip;
  constexpr int kOffset = 5;

  std::vector<Group> expected(2 * kEntries);
  for (int tap = 0; tap < 8; ++tap) {
    for (int entry = 0; entry < kEntries; ++entry) {
      const std::int8_t value = taps[tap][kOffset + strips[entry / kStrip] + entry % kStrip];
      const Group byte = byte_of(magnitudes[tap / 4], tap % 4) != 0 ? 2 * std::abs(value) : value + 128;
      expected[tap / 4 * kEntries + entry] |= byte << (8 * (tap % 4));
    }
  }
  for (const CpuLevel level : testing::cpu_levels()) {
    std::vector<Group> out(expected.size());
    at_level<NetworkKernels>(level).gather(taps.data(), magnitudes, 2, {kOffset, 0, 80, strips, 3}, out.data(),
                                           kEntries);
    CHECK(out == expected);
  }
}

}  // namespace
}  // namespace ondelet::kernels
