// The transforms of whole planes that the coders use. The Python tests compare their values with PyWavelets.

#include <algorithm>
#include <array>
#include <catch2/catch.hpp>
#include <cmath>
#include <cstdint>
#include <vector>

#include "cpu_levels.hpp"
#include "transform/directional_lifting.hpp"
#include "transform/lattice/lattice_transform.hpp"
#include "transform/noise.hpp"
#include "transform/pyramid.hpp"
#include "transform/simd/band_costs.hpp"

namespace ondelet::transform {
namespace {

template <class T>
double distance(const Plane<T>& a, const Plane<T>& b) {
  double sum = 0;
  for (Index y = 0; y < a.rows(); ++y) {
    for (Index x = 0; x < a.cols(); ++x) sum += std::pow(a(y, x) - b(y, x), 2);
  }
  return std::sqrt(sum);
}

template <class T>
void check_pyramid_inverts(const Wavelet& wavelet, double tolerance) {
  for (const Index rows : {1, 2, 5, 24}) {
    for (const Index cols : {1, 3, 8, 37}) {
      CAPTURE(wavelet.name(), rows, cols);
      Plane<T> plane = noise<T>(rows, cols);
      analyze_pyramid<T>(wavelet, 3, plane);
      synthesize_pyramid<T>(wavelet, 3, plane);
      CHECK(distance(plane, noise<T>(rows, cols)) <= tolerance);
    }
  }
}

TEST_CASE("a packed pyramid inverts", "[pyramid]") {
  for (const char* name : {"cdf9/7", "10/18", "haar", "db4", "bior6.8", "bior2.8", "rbio1.3"}) {
    check_pyramid_inverts<double>(Wavelet(name), 1e-6);
  }
  check_pyramid_inverts<std::int32_t>(Wavelet("bior2.4"), 0);
  check_pyramid_inverts<std::int32_t>(Wavelet::space_varying({4000, 0.125, 0.03}), 0);
}

TEST_CASE("a packed band's norm is that of its synthesis function", "[pyramid]") {
  constexpr Index kSide = 128;
  const Wavelet wavelet(GENERATE("cdf5/3", "10/18"));
  for (const PackedBand& band : pyramid_bands(wavelet, kSide, kSide, 2)) {
    Plane<double> plane(kSide, kSide, 0);
    plane(band.area.top + band.area.rows / 2, band.area.left + band.area.cols / 2) = 1;
    synthesize_pyramid<double>(wavelet, 2, plane);
    CHECK(distance(plane, Plane<double>(kSide, kSide, 0)) == Approx(band.norm()));
  }
}

TEST_CASE("directional lifting inverts", "[directional]") {
  DirectionalLifting lifting;
  using Interpolation = DirectionalLiftingOptions::Interpolation;
  lifting.interpolation =
      GENERATE(Interpolation::lagrange, Interpolation::adaptive, Interpolation::cubic, Interpolation::switched);
  lifting.block = 4;
  for (const Index rows : {1, 2, 23}) {
    for (const Index cols : {1, 5, 34}) {
      Plane<double> plane = noise<double>(rows, cols);
      const auto slopes = analyze_choosing_slopes<double>(lifting, 3, kSlopeLagrangian, plane);
      synthesize_along_slopes<double>(lifting, slopes, plane);
      CHECK(distance(plane, noise<double>(rows, cols)) < 1e-7);
    }
  }
}

TEST_CASE("directionlets invert on a view, and a constant leaves no detail", "[lattice]") {
  SchemeOptions options;
  options.wavelet = Wavelet(GENERATE("cdf9/7", "haar", "db2", "10/18"));
  options.directions = GENERATE(std::vector<Direction>{{1, 1}, {-1, 1}}, std::vector<Direction>{{0, 1}, {2, -1}});
  for (const Index rows : {1, 7, 32}) {
    for (const Index cols : {1, 16, 45}) {
      CAPTURE(options.wavelet.name(), rows, cols);
      const LatticeTransform transform(options, 2, rows, cols);
      std::vector<double> values(rows * cols);
      Plane<double> plane(rows, cols, 1);
      if (rows == 32 && cols > 1) {
        transform.analyze<double>(plane, values.data());
        const auto details = values.begin() + transform.leaves()[0].size;
        CHECK(std::count_if(details, values.end(), [](double value) { return std::abs(value) > 1e-9; }) == 0);
      }
      transform.analyze<double>(noise<double>(rows, cols), values.data());
      transform.synthesize<double>(values.data(), plane);
      CHECK(distance(plane, noise<double>(rows, cols)) < 1e-6);
      const std::vector<Index> parents = transform.parents();
      for (Index i = transform.leaves()[0].size; i < rows * cols; ++i) REQUIRE((parents[i] >= 0 && parents[i] < i));
    }
  }
}

TEST_CASE("along the axes, the zerotrees of directionlets are the standard ones", "[lattice]") {
  SchemeOptions options;
  options.steps = {1, 1};
  const LatticeTransform transform(options, 2, 16, 16);
  const std::vector<Index> parents = transform.parents();
  for (int band = 1; band <= 3; ++band) {
    const Index coarse = transform.leaves()[band].offset;
    const Index fine = transform.leaves()[band + 3].offset;
    for (Index i = 0; i < 16; ++i) CHECK(parents[coarse + i] == i);
    for (Index i = 0; i < 64; ++i) CHECK(parents[fine + i] == coarse + i / 16 * 4 + i % 8 / 2);
  }
}

TEMPLATE_TEST_CASE("cost kernels match libm, with the same bits at every level", "[costs]", float, double) {
  constexpr Index kCount = 2100;
  Plane<TestType> band = noise<TestType>(1, kCount);
  std::array<double, 4> expected{};
  for (Index i = 0; i < kCount; ++i) {
    band(0, i) = i % 9 == 0 ? 0 : (band(0, i) - 3000) / 1000;
    const double size = std::abs(band(0, i));
    if (size == 0) continue;
    expected[0] -= size * size * std::log(size * size);
    expected[1] += std::log(size * size);
    expected[2] += std::pow(size, 1.5);
    expected[3] += std::min(size * size, 4.0);
  }
  const auto run = [&](kernels::CpuLevel level) {
    const auto& sums = kernels::at_level<kernels::BandCostKernels<TestType>>(level);
    const TestType* x = band.row(0);
    return std::array{sums.energy_entropy(x, kCount), sums.log_energy(x, kCount), sums.power_sum(x, kCount, 1.5),
                      sums.capped_energy(x, kCount, 2)};
  };
  const auto baseline = run(kernels::CpuLevel::baseline);
  for (int k = 0; k < 4; ++k) CHECK(baseline[k] == Approx(expected[k]).epsilon(sizeof(TestType) == 4 ? 1e-6 : 1e-13));
  for (const auto level : testing::cpu_levels()) CHECK(run(level) == baseline);
}

}  // namespace
}  // namespace ondelet::transform
