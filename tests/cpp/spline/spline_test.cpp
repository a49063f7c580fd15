#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "cpu_levels.hpp"
#include "spline/anchors.hpp"
#include "spline/basis.hpp"
#include "spline/convolution.hpp"
#include "spline/delaunay.hpp"
#include "spline/particle_mesh.hpp"
#include "spline/preconditioner.hpp"
#include "spline/simd/cubic.hpp"

namespace ondelet::spline {
namespace {

/// The corners, and each other pixel with the given chance.
std::vector<Knot> scatter(int rows, int cols, double chance, std::mt19937& random) {
  std::vector<Knot> knots;
  std::uniform_real_distribution<double> uniform;
  for (int y = 0; y < rows; ++y) {
    for (int x = 0; x < cols; ++x) {
      const bool corner = y % (rows - 1) == 0 && x % (cols - 1) == 0;
      if (corner || uniform(random) < chance) knots.push_back({y, x, uniform(random)});
    }
  }
  return knots;
}

bool inside_circumcircle(const Knot& a, const Knot& b, const Knot& c, const Knot& point) {
  const double twice_area = 2.0 * static_cast<double>(orientation(a, b, c));
  const auto ab = static_cast<double>(squared_distance(a, b));
  const auto ac = static_cast<double>(squared_distance(a, c));
  const double x = (ab * (c.y - a.y) - ac * (b.y - a.y)) / twice_area;
  const double y = (ac * (b.x - a.x) - ab * (c.x - a.x)) / twice_area;
  return std::hypot(point.y - a.y - y, point.x - a.x - x) < std::hypot(y, x) - 1e-7;
}

TEST_CASE("triangles tile the frame, use every knot and have empty circles, also on a full grid") {
  std::mt19937 random(1);
  Delaunay delaunay;
  for (int trial = 0; trial < 300; ++trial) {
    const int rows = 2 + trial % 13;
    const int cols = 2 + trial % 17;
    const std::vector<Knot> knots = scatter(rows, cols, trial % 5 / 4.0, random);
    std::int64_t area = 0;
    std::ptrdiff_t intruders = 0;
    std::vector<int> uses(knots.size());
    for (const Triangle& t : delaunay.triangulate(knots, rows, cols)) {
      area += orientation(knots[t[0]], knots[t[1]], knots[t[2]]);
      for (const int corner : t) ++uses[corner];
      intruders += std::count_if(knots.begin(), knots.end(), [&](const Knot& knot) {
        return inside_circumcircle(knots[t[0]], knots[t[1]], knots[t[2]], knot);
      });
    }
    CAPTURE(trial);
    REQUIRE(area == 2 * (rows - 1) * (cols - 1));
    REQUIRE(intruders == 0);
    REQUIRE(std::count(uses.begin(), uses.end(), 0) == 0);
  }
}

TEST_CASE("every interpolator passes through its knots and reproduces a plane") {
  std::mt19937 random(2);
  constexpr int kRows = 45;
  constexpr int kCols = 70;
  for (const auto& interpolator : {thin_plate(kRows, kCols), local_thin_plate(kRows, kCols), triangle_cubic()}) {
    std::vector<Knot> knots = scatter(kRows, kCols, 0.2, random);
    Plane<double> surface(kRows, kCols, 0);
    interpolator->draw(knots, surface, {});
    double error = 0;
    for (Knot& knot : knots) {
      error = std::max(error, std::abs(surface(knot.y, knot.x) - knot.value));
      knot.value = 0.3 * knot.y - 0.2 * knot.x;
    }
    interpolator->draw(knots, surface, {});
    for (int y = 0; y < kRows; ++y) {
      for (int x = 0; x < kCols; ++x) error = std::max(error, std::abs(surface(y, x) - (0.3 * y - 0.2 * x)));
    }
    CHECK(error < 5e-3);
  }
}

TEST_CASE("the convolution of a point is the kernel, at lengths of every radix") {
  const auto kernel = [](Index dy, Index dx) { return std::sin(static_cast<double>(3 * dy + dx * dx)); };
  for (const Index rows : {1, 2, 4, 6, 16, 31, 190}) {
    const Index cols = 200 - rows;
    EvenConvolution convolution(rows, cols, kernel, {});
    double error = 0;
    const auto fill = [&](Index left, PlaneView<double> strip) { strip(rows - 1, 3) = left == 0; };
    const auto take = [&](Index left, PlaneView<double> strip) {
      for (Index i = 0; i < strip.size(); ++i) {
        const Index y = i / strip.cols;
        const Index x = i % strip.cols;
        error = std::max(error, std::abs(strip(y, x) - kernel(rows - 1 - y, std::abs(left + x - 3))));
      }
    };
    convolution.apply(fill, take, {});
    CHECK(error < 1e-12);
  }
}

/// The sum of the kernels at a pixel, term by term.
double direct_sum(const std::vector<Knot>& knots, const std::vector<double>& weights, const Knot& pixel, double shift) {
  double sum = 0;
  for (std::size_t j = 0; j < knots.size(); ++j) {
    sum += weights[j] * (phi(pixel, knots[j]) - shift * static_cast<double>(squared_distance(pixel, knots[j])));
  }
  return sum;
}

// The solver would mend a poor mesh or preconditioner unseen, at a cost in time only.
TEST_CASE("sums on a mesh are near the direct ones, at the knots and between them") {
  std::mt19937 random(3);
  constexpr int kRows = 71;
  constexpr int kCols = 90;
  const std::vector<Knot> knots = scatter(kRows, kCols, 0.02, random);
  std::vector<double> weights(knots.size());
  std::transform(knots.begin(), knots.end(), weights.begin(), [](const Knot& knot) { return 2 * knot.value - 1; });
  const double shift = kernel_shift(kRows, kCols);
  using Case = std::pair<ParticleMesh::Split, double>;
  for (const auto& [split, bound] :
       {Case{{3, 6, 0.8F}, 0.05}, Case{{2, 5, 0.8F}, 0.01}, Case{{2, 4, 0.55F}, 0.06}, Case{{1, 3, 0.72F}, 0.01}}) {
    ParticleMesh mesh(split, kRows, kCols, {});
    mesh.place(knots);
    mesh.list_pairs(knots, {});
    std::vector<double> sums(knots.size());
    mesh.sum(weights, sums, {});
    for (std::size_t i = 0; i < knots.size(); ++i)
      REQUIRE(std::abs(sums[i] - direct_sum(knots, weights, knots[i], shift)) < bound);
  }
  for (const auto& [split, bound] : {Case{{2, 5, 1}, 6e-4}, Case{{3, 7, 1}, 6e-5}}) {
    ParticleMesh mesh(split, kRows, kCols, {});
    mesh.place(knots);
    Plane<double> surface(kRows, kCols, 0);
    mesh.draw(weights, surface, {});
    for (const Knot& pixel : scatter(kRows, kCols, 0.1, random)) {
      REQUIRE(std::abs(surface(pixel.y, pixel.x) - direct_sum(knots, weights, pixel, shift)) < bound);
    }
  }
}

TEST_CASE("the preconditioner nearly inverts the kernel, on a plane and on a strip") {
  std::mt19937 random(4);
  for (const int rows : {70, 5}) {
    const int cols = 4900 / rows;
    const std::vector<Knot> knots = scatter(rows, cols, 0.2, random);
    const Anchors anchors(knots);
    std::vector<kernels::AnchoredPoint> points;
    std::vector<double> values;
    for (const Knot& knot : knots) {
      points.push_back(anchors.anchored(knot));
      values.push_back(knot.value);
    }
    anchors.remove_plane(values);
    Preconditioner preconditioner;
    preconditioner.build(knots, points, anchors.others(), rows, cols, {});
    std::vector<double> weights;
    preconditioner.apply(values, weights);
    anchors.balance(weights);
    // For the exact inverse, w . K w = w . f.
    double energy = 0;
    double work = 0;
    for (std::size_t i = 0; i < knots.size(); ++i) {
      energy += weights[i] * direct_sum(knots, weights, knots[i], 0);
      work += weights[i] * values[i];
    }
    CHECK(std::abs(energy / work - 1) < 0.05);
  }
}

TEST_CASE("cubic patches with exact slopes reproduce a quadratic, at every level") {
  const auto height = [](double y, double x) { return y * y - 2 * x * y + 0.5 * x * x; };
  const auto vertex = [&](double y, double x) {
    return kernels::CubicVertex{y, x, height(y, x), 2 * (y - x), x - 2 * y};
  };
  const kernels::CubicVertex vertices[] = {vertex(0, 0), vertex(0, 40), vertex(9, 40), vertex(9, 0), vertex(2, 31)};
  const std::int32_t corners[] = {0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4};
  for (const auto level : testing::cpu_levels()) {
    Plane<double> surface(10, 41, 1e9);
    kernels::at_level<kernels::CubicKernels>(level).draw_triangles(vertices, corners, 4, 0, 10, surface.row(0),
                                                                   surface.stride());
    for (const auto& corner : vertices) surface(std::lround(corner.y), std::lround(corner.x)) = corner.value;
    double error = 0;
    for (int y = 0; y < 10; ++y) {
      for (int x = 0; x < 41; ++x) error = std::max(error, std::abs(surface(y, x) - height(y, x)));
    }
    CHECK(error < 1e-9);
  }
}

}  // namespace
}  // namespace ondelet::spline
