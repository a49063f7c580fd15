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
    list_edges(knots, triangles);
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
  struct Edge {
    std::int32_t from;
    std::int32_t to;
    /// The inverse cube of the length.
    double stiffness;
  };

  /// For one vertex's gradient.
  struct NormalEquations {
    double yy, yx, xx, y, x;
  };

  // An inner edge is in two triangles, once each way. One on the frame runs one way only.
  void list_edges(const std::vector<Knot>& knots, const std::vector<Triangle>& triangles) {
    vertices_.clear();
    for (const Knot& knot : knots) {
      vertices_.push_back({static_cast<double>(knot.y), static_cast<double>(knot.x), knot.value, 0, 0});
    }
    edges_.resize(3 * triangles.size());
    std::size_t count = 0;
    for (const Triangle& triangle : triangles) {
      for (int k = 0; k < 3; ++k) {
        const std::int32_t from = triangle[k];
        const std::int32_t to = triangle[(k + 1) % 3];
        edges_[count] = {from, to, 0};
        const bool backwards_on_frame = knots[to].y == knots.back().y || (knots[from].x | knots[to].x) == 0;
        count += static_cast<int>(from < to) | static_cast<int>(backwards_on_frame);
      }
    }
    edges_.resize(count);
  }

  // Nielson's network (1983): the gradients that bend the cubics along the edges least. Least squares gives a start
  // that is exact for planes, and Jacobi sweeps improve it. Over the edges e from a vertex, along which the value rises
  // by d to a vertex of gradient g', its gradient g solves
  //   sum of e (e . g) / |e|^3 = sum of e (3 d - e . g') / (2 |e|^3).
  void estimate_slopes() {
    equations_.assign(vertices_.size(), {});
    for (int sweep = 0; sweep <= kSlopeSweeps; ++sweep) {
      for (Edge& edge : edges_) {
        const kernels::CubicVertex& a = vertices_[edge.from];
        const kernels::CubicVertex& b = vertices_[edge.to];
        const double dy = b.y - a.y;
        const double dx = b.x - a.x;
        if (sweep == 0) edge.stiffness = 1 / ((dy * dy + dx * dx) * std::sqrt(dy * dy + dx * dx));
        const auto add_edge = [&](NormalEquations& sums, const kernels::CubicVertex& other) {
          double rise = b.value - a.value;
          if (sweep == 0) {
            sums.yy += edge.stiffness * dy * dy;
            sums.yx += edge.stiffness * dy * dx;
            sums.xx += edge.stiffness * dx * dx;
          } else {
            rise = 1.5 * rise - 0.5 * (other.slope_y * dy + other.slope_x * dx);
          }
          sums.y += edge.stiffness * dy * rise;
          sums.x += edge.stiffness * dx * rise;
        };
        add_edge(equations_[edge.from], b);
        add_edge(equations_[edge.to], a);
      }
      for (std::size_t i = 0; i < vertices_.size(); ++i) {
        NormalEquations& b = equations_[i];
        const double inverse = 1 / std::max(b.yy * b.xx - b.yx * b.yx, 1e-14 * b.yy * b.xx);
        vertices_[i].slope_y = (b.xx * b.y - b.yx * b.x) * inverse;
        vertices_[i].slope_x = (b.yy * b.x - b.yx * b.y) * inverse;
        b.y = b.x = 0;
      }
    }
  }

  Delaunay delaunay_;
  std::vector<kernels::CubicVertex> vertices_;
  std::vector<Edge> edges_;
  std::vector<NormalEquations> equations_;
};

}  // namespace

std::unique_ptr<Interpolator> triangle_cubic() { return std::make_unique<TriangleCubic>(); }

}  // namespace ondelet::spline
