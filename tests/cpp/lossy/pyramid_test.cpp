#include <catch2/catch.hpp>

#include <algorithm>
#include <random>
#include <vector>

#include "codec/enc/pyramid.hpp"

namespace ondelet::codec {
namespace {

bool are_equal(const PlaneView<float>& a, const PlaneView<float>& b) {
  bool equal = a.rows == b.rows && a.cols == b.cols;
  for (Index y = 0; equal && !a.empty() && y < a.rows; ++y) equal = std::equal(a.row(y), a.row(y) + a.cols, b.row(y));
  return equal;
}

TEST_CASE("details that are made again have the bits of those that are held") {
  container::StreamFormat format;
  format.rows = GENERATE(1, 2, 37, 70);
  format.cols = GENERATE(1, 33, 130, 161);
  format.channels = 3;
  std::mt19937 random(1);
  std::vector<std::uint8_t> samples(format.rows * format.cols * 3);
  for (std::uint8_t& sample : samples) sample = random() % 256;
  const ImageView image{samples.data(), format.type, format.rows, format.cols, 3, 3 * format.cols, 3, 1};
  const Quantization quantization{{format.rows, format.cols}, 3, 0, {9, -20, 4}};
  const Pyramid held(format, image, quantization, {});
  const Pyramid remade(format, image, quantization, {}, 0);

  const Rect low = quantization.layout.plane(1);
  for (Index top = 0; top < low.rows; top += 3) {
    for (Index left = 0; left < low.cols; left += kTileAlignment) {
      const Rect area = Rect{top, left, 1 + top % 7, 2 * kTileAlignment}.intersected(low);
      const Pyramid::Details expected = held.details(0, area);
      const Pyramid::Details details = remade.details(0, area);
      REQUIRE((details.owner && !expected.owner));
      for (int i = 0; i < 9; ++i) CHECK(are_equal(details.bands[i / 3][1 + i % 3], expected.bands[i / 3][1 + i % 3]));
    }
  }
  CHECK(are_equal(remade.coarsest().band(2, transform::kLL), held.coarsest().band(2, transform::kLL)));
}

}  // namespace
}  // namespace ondelet::codec
