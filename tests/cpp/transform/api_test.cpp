// The public interface, as a C++ program uses it. The Python tests check its values.

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "ondelet/lifting_design.hpp"
#include "ondelet/transforms.hpp"
#include "transform/noise.hpp"

namespace ondelet {
namespace {

using Transform = std::function<Coefficients(const ArrayView&)>;

std::vector<Transform> transforms(const Wavelet& wavelet) {
  std::vector<Transform> all;
  for (const bool undecimated : {false, true}) {
    DwtOptions separable;
    separable.wavelet = wavelet;
    separable.undecimated = undecimated;
    all.emplace_back([=](const ArrayView& x) { return dwt(x, separable); });
    separable.mode = undecimated ? Mode::periodic : Mode::antireflect;
    all.emplace_back([=](const ArrayView& x) { return dwt(x, separable); });
    using Kind = DirectionletOptions::Kind;
    for (const Kind kind : {Kind::cyclic, Kind::unbalanced, Kind::digital_lines}) {
      DirectionletOptions skewed;
      skewed.wavelet = wavelet;
      skewed.kind = kind;
      skewed.directions = {{1, 1}, {-1, 1}, {0, 1}, {2, -1}};
      skewed.undecimated = undecimated;
      all.emplace_back([=](const ArrayView& x) { return directionlets(x, skewed); });
    }
  }
  PacketOptions tree;
  tree.wavelet = wavelet;
  tree.cost.kind = Cost::Kind::rate_distortion;
  all.emplace_back([=](const ArrayView& x) { return packets(x, tree); });
  DirectionletOptions segmented;
  segmented.wavelet = wavelet;
  segmented.adaptive = true;
  all.emplace_back([=](const ArrayView& x) { return directionlets(x, segmented); });
  all.emplace_back([](const ArrayView& x) { return directional_lifting(x); });
  return all;
}

TEST_CASE("every transform inverts between strided arrays", "[transforms]") {
  const Wavelet wavelet = GENERATE(Wavelet("cdf9/7"), Wavelet("db2"), design_predict(ar_autocorrelation({0.9}), 4));
  constexpr Index kBytes = sizeof(double);
  for (const Transform& transform : transforms(wavelet)) {
    for (const auto& [rows, cols] : {std::pair<Index, Index>{1, 1}, {1, 6}, {5, 2}, {19, 37}}) {
      CAPTURE(wavelet.name(), rows, cols);
      const Plane<double> image = transform::noise<double>(rows, cols);
      const Coefficients coefficients =
          transform({image.row(0), SampleType::float64, {rows, cols}, {image.stride() * kBytes, kBytes}});
      std::vector<double> by_columns(rows * cols);
      coefficients.threshold(0).inverse(
          {by_columns.data(), SampleType::float64, {rows, cols}, {kBytes, rows * kBytes}});
      double worst = 0;
      for (Index i = 0; i < rows * cols; ++i)
        worst = std::max(worst, std::abs(by_columns[i] - image(i % rows, i / rows)));
      CHECK(worst < 1e-6);
    }
  }
}

TEST_CASE("a caller's mistakes are refused", "[transforms]") {
  std::vector<std::uint8_t> pixels(12);
  const Coefficients coefficients = dwt({pixels.data(), SampleType::uint8, {3, 4}, {}});
  CHECK_THROWS_AS(coefficients.inverse({pixels.data(), SampleType::uint8, {3, 4}, {}}), ArgumentError);
  CHECK_THROWS_AS(coefficients.data(coefficients.bands().size()), ArgumentError);
  CHECK_THROWS_AS(coefficients.positions(0), ArgumentError);
  CHECK_THROWS_AS(dwt({pixels.data(), SampleType::uint8, {3, 4}, {1}}), ArgumentError);
  CHECK_THROWS_AS(dwt({pixels.data(), SampleType::uint8, {3, 0}, {}}), ArgumentError);
}

TEST_CASE("a view that contradicts itself is refused") {
  const std::vector<float> samples(20);
  CHECK_THROWS_WITH(dwt({nullptr, SampleType::float32, {4, 5}, {}}), Catch::Contains("no data"));
  CHECK_THROWS_WITH(dwt({samples.data(), SampleType::float32, {4, 5}, {4}}), Catch::Contains("strides"));
  const Coefficients coefficients = dwt({samples.data(), SampleType::float32, {4, 5}, {}});
  CHECK_THROWS_WITH(coefficients.inverse({nullptr, SampleType::float32, {4, 5}, {}}), Catch::Contains("no data"));
}

}  // namespace
}  // namespace ondelet
