#include <catch2/catch.hpp>

#include <algorithm>
#include <random>
#include <vector>

#include "base/integers.hpp"
#include "codec/synthesis.hpp"

namespace ondelet::codec {
namespace {

/// Row `y` of the plane, by the lifting engine.
std::vector<float> lifted_row(const Level& level, Index y) {
  const Index cols = level.split().cols;
  transform::RowSynthesizer<float> synthesizer(transform::cdf97(), level.split().rows, cols, y);
  while (synthesizer.needs_rows()) {
    const auto wanted = synthesizer.wanted_rows();
    std::copy_n(level.band(0, wanted.left_band).row(wanted.index), halved(cols), wanted.left);
    std::copy_n(level.band(0, wanted.right_band).row(wanted.index), cols / 2, wanted.right);
    synthesizer.push();
  }
  Plane<float> row(1, cols);
  synthesizer.pull(row.row(0));
  return {row.row(0), row.row(0) + cols};
}

TEST_CASE("synthesis in one pass has the lifting engine's bits, from only the samples in reach") {
  const Rect split{0, 0, GENERATE(1, 2, 3, 5, 22), GENERATE(1, 2, 3, 8, 31, 33, 100)};
  std::mt19937 random(1);
  const Level whole(split, {0, 0, halved(split.rows), halved(split.cols)}, 1);
  for (int band = 0; band < 4; ++band) {
    const PlaneView<float>& plane = whole.band(0, band);
    for (Index i = 0; i < plane.size(); ++i) plane(i / plane.cols, i % plane.cols) = static_cast<float>(random() % 999);
  }
  for (int trial = 0; trial < 12; ++trial) {
    const auto below = [&](Index end) { return trial == 0 ? 0 : static_cast<Index>(random() % end); };
    Rect area{below(split.rows), below(split.cols), 0, 0};
    area.rows = split.rows - area.top - below(split.rows - area.top);
    area.cols = split.cols - area.left - below(split.cols - area.left);
    const Level part(split, support_of(area, split), 1);
    for (int band = 0; band < 4; ++band) {
      const PlaneView<float> source = whole.crop(part.window())[0][band];
      for (Index y = 0; y < source.rows && !source.empty(); ++y) {
        std::copy_n(source.row(y), source.cols, part.band(0, band).row(y));
      }
    }
    AreaSynthesizer synthesizer(part, 0, area);
    for (Index y = area.top; y < area.bottom(); ++y) {
      const float* row = synthesizer.next_row();
      REQUIRE(std::equal(row, row + area.cols, lifted_row(whole, y).begin() + area.left));
    }
  }
}

}  // namespace
}  // namespace ondelet::codec
