// The transforms of whole planes that the coders use. The Python tests compare their values with PyWavelets.

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <cstdint>

#include "transform/noise.hpp"
#include "transform/pyramid.hpp"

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

}  // namespace
}  // namespace ondelet::transform
