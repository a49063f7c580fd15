// The parts that the published methods are composed of: search, pruning, quantiser, prefix codes and DCT.

#include <catch2/catch.hpp>
#include <cmath>
#include <limits>
#include <random>

#include "base/portable_math.hpp"
#include "entropy/elias.hpp"
#include "entropy/huffman.hpp"
#include "entropy/range_coder.hpp"
#include "rd/prune.hpp"
#include "rd/quantizer.hpp"
#include "rd/search.hpp"
#include "transform/dct/dct.hpp"

namespace ondelet {
namespace {

TEST_CASE("the portable logarithm and power agree with libm") {
  for (int i = -300; i <= 300; ++i) {
    REQUIRE(portable_exp2(i / 7.0) == Approx(std::exp2(i / 7.0)).epsilon(1e-12));
    REQUIRE(portable_log2(std::exp2(i / 7.0)) == Approx(i / 7.0).epsilon(0).margin(1e-12));
  }
}

TEST_CASE("a search meets a smooth goal in few trials") {
  for (const double goal : {40.0, 900.0, 20000.0, 300000.0}) {
    int trials = 0;
    double last = 0;
    double kept = 0;
    const auto size = [&](double step) {
      ++trials;
      return last = 1e5 * std::log2(1 + 4 / std::pow(step, 1.2));
    };
    const rd::Found found =
        rd::search({rd::Bound::size_at_most, goal, goal / 1000, 1e-3, 1e5, 10}, size, [&] { kept = last; });
    CHECK((found.met && found.value <= goal && found.value >= 0.999 * goal && kept == found.value));
    CHECK(trials <= 7);
  }
}

TEST_CASE("a search never overshoots on stairs, and stops at the end of its range") {
  const auto psnr = [](double step) {
    return step < 0.5 ? std::numeric_limits<double>::infinity() : 3 * std::floor(16 - 2 * std::log2(step));
  };
  for (const double goal : {10.0, 31.0, 47.5, 200.0}) {
    const rd::Found found = rd::search({rd::Bound::psnr_at_least, goal, 0.01, 1e-3, 1e5, 3, 4}, psnr);
    CHECK((found.met && psnr(found.parameter) >= goal && psnr(found.parameter * 1.5) < goal));
  }
  const auto size = [](double step) { return 50 + 100 / step; };
  const rd::Found too_small = rd::search({rd::Bound::size_at_most, 20, 0, 1, 1e4, 10}, size);
  CHECK((!too_small.met && too_small.parameter == 1e4));
  CHECK(rd::search({rd::Bound::size_at_most, 500, 0, 1, 1e4, 10}, size).parameter == 1);
}

double cost_of_splits(const std::vector<rd::PrunedNode>& nodes, int node, int splits) {
  if ((splits >> node & 1) == 0) return nodes[node].leaf_cost;
  return nodes[node].split_cost + cost_of_splits(nodes, 2 * node + 1, splits) +
         cost_of_splits(nodes, 2 * node + 2, splits);
}

TEST_CASE("pruning finds the cheapest of all subtrees") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<rd::PrunedNode> nodes(15);
    for (int i = 0; i < 15; ++i) nodes[i] = {2 * i + 1, i < 7 ? 2 : 0, 1.0 * (random() % (400 >> bit_width(i + 1))), 3};
    const double cost = rd::prune(nodes);
    double least = 1e9;
    for (int splits = 0; splits < 128; ++splits) least = std::min(least, cost_of_splits(nodes, 0, splits));
    int chosen = 0;
    for (int i = 0; i < 15; ++i) chosen |= static_cast<int>(nodes[i].split) << i;
    REQUIRE((cost == least && cost_of_splits(nodes, 0, chosen) == least));
  }
}

TEST_CASE("the quantiser has its dead zone and rebuilds mid-bin") {
  const rd::DeadZoneQuantizer quantizer(4, 3);
  CHECK((quantizer.index(2.9F) == 0 && quantizer.index(3) == 1 && quantizer.index(-7.1F) == -2));
  CHECK((quantizer.value(0) == 0 && quantizer.value(1) == 5 && quantizer.value(-2) == -9));
  CHECK(quantizer.index(1e30F) == rd::DeadZoneQuantizer::kLargestIndex);
}

TEST_CASE("Huffman and Elias codes come back, at their known lengths") {
  using namespace entropy;
  const std::vector<std::int32_t> dyadic = {-7, -7, -7, -7, 0, 0, 2147483647, -2147483647 - 1};
  for (const auto& [symbols, length] : {std::pair{dyadic, 14}, {{5, 5, 5}, 0}, {{}, 0}}) {
    BitWriter writer;
    const HuffmanCode code = HuffmanCode::fitted_to(symbols);
    for (const std::int32_t symbol : symbols) code.write(writer, symbol);
    CHECK(writer.bit_count() == length);
    write_gamma(writer, 17);
    CHECK(writer.bit_count() == length + 9);
    code.write_table(writer);
    for (const std::int32_t symbol : symbols) code.write(writer, symbol);
    const Bytes bytes = writer.finish();
    BitReader reader(bytes);
    reader.bits(length);
    CHECK(read_gamma(reader) == 17);
    const HuffmanCode stored = HuffmanCode::read_table(reader, [](Index /*bytes*/) {});
    for (const std::int32_t symbol : symbols) CHECK(stored.read(reader) == symbol);
    CHECK_THROWS_AS(reader.bits(8), DecodeError);
  }
}

TEST_CASE("a cut range-coded stream gives only true bits, and nearly all that it holds") {
  std::mt19937 random(2);
  constexpr std::uint32_t kOne = entropy::kCertain / 5;
  std::vector<bool> bits(3000);
  entropy::RangeEncoder encoder;
  for (auto&& bit : bits) encoder.encode_bit(bit = random() % 5 == 0, kOne);
  const Bytes bytes = encoder.finish_embedded();
  for (Index size = 0; size <= static_cast<Index>(bytes.size()); ++size) {
    entropy::RangeDecoder decoder({bytes.data(), size});
    double information = 0;
    std::size_t count = 0;
    while (count < bits.size() && decoder.settles(kOne) && decoder.decode_bit(kOne) == bits[count]) {
      information -= std::log2(bits[count++] ? 0.2 : 0.8);
    }
    REQUIRE((count == bits.size() || (!decoder.settles(kOne) && information > 8.0 * (size - 2))));
  }
}

TEST_CASE("the DCT of any size is its definition, and inverts") {
  std::mt19937 random(3);
  for (const auto& [rows, cols] : {std::pair{1, 1}, {7, 8}, {17, 32}, {3, 45}}) {
    Plane<float> image(rows, cols);
    for (int i = 0; i < rows * cols; ++i) image(i / cols, i % cols) = random() % 256;
    auto plane = Plane<float>::copy_of(image);
    transform::forward_dct(plane);
    const auto basis = [](int k, int i, int n) {
      return std::sqrt((k == 0 ? 1.0 : 2.0) / n) * std::cos(kPi * k * (i + 0.5) / n);
    };
    for (int k = 0; k < rows * cols; ++k) {
      double sum = 0;
      for (int i = 0; i < rows * cols; ++i) {
        sum += image(i / cols, i % cols) * basis(k / cols, i / cols, rows) * basis(k % cols, i % cols, cols);
      }
      REQUIRE(plane(k / cols, k % cols) == Approx(sum).margin(1e-3));
    }
    transform::inverse_dct(plane);
    transform::forward_block_dct(plane, 5);
    transform::inverse_block_dct(plane, 5);
    for (int i = 0; i < rows * cols; ++i)
      REQUIRE(std::abs(plane(i / cols, i % cols) - image(i / cols, i % cols)) < 1e-3);
  }
  CHECK(transform::zigzag_scan(3, 3) == std::vector<Index>{0, 1, 3, 6, 4, 2, 5, 7, 8});
}

}  // namespace
}  // namespace ondelet
