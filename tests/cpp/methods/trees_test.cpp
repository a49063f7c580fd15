// The trees of the wavelet methods, against what their papers say of them.

#include <catch2/catch.hpp>
#include <cmath>
#include <random>
#include <set>

#include "methods/wavelet/basis.hpp"
#include "methods/wavelet/index_classes.hpp"

namespace ondelet::methods {
namespace {

TEST_CASE("index classes have the members that the thesis lists") {
  struct Case {
    Assignment assignment;
    int a, b, r, pairs;
  };
  for (const auto& [assignment, a, b, r, pairs] : {Case{Assignment::circular, 1, 1, 1, 3},
                                                   {Assignment::circular, 2, 1, 2, 4},
                                                   {Assignment::circular, 2, 2, 3, 5},
                                                   {Assignment::circular, 1, 3, 3, 5},
                                                   {Assignment::max, 2, 2, 2, 5},
                                                   {Assignment::max, 2, 3, 3, 7}}) {
    const float band[] = {10.0F * a, -10.0F * b};
    ClassTree tree({band, 1, 2, 2}, assignment);
    const double cost = tree.optimize(rd::DeadZoneQuantizer::uniform(10), 1);
    CHECK(tree.class_of(tree.levels().root()) == r);
    CHECK(cost + 100 * (a * a + b * b) == Approx(2 + std::log2(pairs)));
  }
}

TEST_CASE("a lone coefficient is pruned once its path costs more than its energy") {
  Plane<float> band(8, 8, 0);
  band(5, 2) = 10;
  ClassTree tree(band, Assignment::circular);
  const double even = 100 / (1 + 6 * std::log2(3));
  for (const auto& [lambda, kept] : {std::pair{0.99 * even, 1}, {1.01 * even, 0}}) {
    tree.optimize(rd::DeadZoneQuantizer::uniform(10), lambda);
    CHECK(tree.class_of(tree.levels().root()) == kept);
  }
}

TEST_CASE("under Rules A and B every parent has four children, at its own place in the image") {
  std::mt19937 random(1);
  constexpr Index kSide = 64;
  const CoefficientLayout layout(kSide, kSide, 1);
  Basis basis(Wavelet("haar"), 5, kSide, kSide);
  const auto bands = grow_linked_bands(basis, 5, [&](const Basis::Band&) { return random() % 2 == 0; });
  REQUIRE(bands.size() > 60);
  std::vector<Rect> pixels(layout.size());
  for (const LinkedBand& band : bands) {
    const Index side = kSide / band.area.rows;
    for (Index y = 0; y < band.area.rows; ++y) {
      for (Index x = 0; x < band.area.cols; ++x) {
        pixels[layout.place(0, band.area.top + y, band.area.left + x)] = {y * side, x * side, side, side};
      }
    }
  }
  const Forest forest = forest_of_bands(bands, layout);
  CHECK(std::set(forest.place.begin(), forest.place.end()).size() == kSide * kSide);
  for (Node node = forest.roots; node < forest.size(); ++node) {
    REQUIRE(forest.first_child[node + 1] - forest.first_child[node] == (forest.kind[node].octave == 0 ? 0 : 4));
    for (Node child = forest.first_child[node]; child < forest.first_child[node + 1]; ++child) {
      const Rect& own = pixels[forest.place[child]];
      const Rect shared = own.intersected(pixels[forest.place[node]]);
      REQUIRE((shared.rows == own.rows && shared.cols == own.cols));
    }
  }
}

}  // namespace
}  // namespace ondelet::methods
