#include <array>
#include <cmath>

#include "base/integers.hpp"
#include "simd/dispatch.hpp"
#include "spline/delaunay.hpp"
#include "spline/simd/cubic.hpp"
#include "spline/surface.hpp"

namespace ondelet::spline {
namespace {

constexpr int kSlopeSweeps = 2;
constexpr Index kMinBand = 64;

class TriangleCubic final : public Interpolator {
 public:
  void draw(const std::vector<Knot>& knots, Plane<double>& surface, const TaskContext& context) override {
    const std::vector<Triangle> triangles = delaunay_.triangulate(knots, surface.rows(), surface.cols());
    context.checkpoint();
    link(knots, triangles);
    estimate_slopes();
    const Index band = std::max(kMinBand, ceil_div(surface.rows(), context.threads()));
    context.parallel_ranges(surface.rows(), band, [&](Index top, Index bottom) {
      kernels::active<kernels::CubicKernels>().draw_triangles(
          vertices_.data(), triangles[0].data(), static_cast<Index>(triangles.size()), static_cast<int>(top),
          static_cast<int>(bottom), surface.row(0), surface.stride());
    });
    for (const Knot& knot : knots) surface(knot.y, knot.x) = knot.value;
  }

 private:
  struct Link {
    std::int32_t from;
    std::int32_t to;
    /// The inverse cube of the length.
    double stiffness;
  };

  /// The normal equations for one vertex's gradient.
  struct Balance {
    double yy, yx, xx, y, x;
  };

  // An inner edge is in two triangles, once each way. One on the frame runs one way only.
  void link(const std::vector<Knot>& knots, const std::vector<Triangle>& triangles) {
    vertices_.clear();
    for (const Knot& knot : knots) {
      vertices_.push_back({static_cast<double>(knot.y), static_cast<double>(knot.x), knot.value, 0, 0});
    }
    links_.resize(3 * triangles.size());
    std::size_t count = 0;
    for (const Triangle& triangle : triangles) {
      for (int k = 0; k < 3; ++k) {
        const std::int32_t from = triangle[k];
        const std::int32_t to = triangle[(k + 1) % 3];
        links_[count] = {from, to, 0};
        const bool backwards_on_frame = knots[to].y == knots.back().y || (knots[from].x | knots[to].x) == 0;
        count += static_cast<int>(from < to) | static_cast<int>(backwards_on_frame);
      }
    }
    links_.resize(count);
  }

  // Nielson's network (1983): the gradients that bend the cubics along the edges least. Least squares gives a start
  // that is exact for planes, and Jacobi sweeps improve it.
  void estimate_slopes() {
    balances_.assign(vertices_.size(), {});
    for (int sweep = 0; sweep <= kSlopeSweeps; ++sweep) {
      for (Link& link : links_) {
        const kernels::CubicVertex& a = vertices_[link.from];
        const kernels::CubicVertex& b = vertices_[link.to];
        const double dy = b.y - a.y;
        const double dx = b.x - a.x;
        if (sweep == 0) link.stiffness = 1 / ((dy * dy + dx * dx) * std::sqrt(dy * dy + dx * dx));
        const auto pull = [&](Balance& balance, const kernels::CubicVertex& other) {
          double rise = b.value - a.value;
          if (sweep == 0) {
            balance.yy += link.stiffness * dy * dy;
            balance.yx += link.stiffness * dy * dx;
            balance.xx += link.stiffness * dx * dx;
          } else {
            rise = 1.5 * rise - 0.5 * (other.slope_y * dy + other.slope_x * dx);
          }
          balance.y += link.stiffness * dy * rise;
          balance.x += link.stiffness * dx * rise;
        };
        pull(balances_[link.from], b);
        pull(balances_[link.to], a);
      }
      for (std::size_t i = 0; i < vertices_.size(); ++i) {
        Balance& b = balances_[i];
        const double inverse = 1 / std::max(b.yy * b.xx - b.yx * b.yx, 1e-14 * b.yy * b.xx);
        vertices_[i].slope_y = (b.xx * b.y - b.yx * b.x) * inverse;
        vertices_[i].slope_x = (b.yy * b.x - b.yx * b.y) * inverse;
        b.y = b.x = 0;
      }
    }
  }

  Delaunay delaunay_;
  std::vector<kernels::CubicVertex> vertices_;
  std::vector<Link> links_;
  std::vector<Balance> balances_;
};

}  // namespace

std::unique_ptr<Interpolator> triangle_cubic() { return std::make_unique<TriangleCubic>(); }

}  // namespace ondelet::spline
