// The exact thin-plate spline. With three anchors it is a positive definite system K w = f in the other knots' weights.
// A small one is solved directly. A large one is solved by iterative refinement: conjugate gradients on a cheap
// approximation of K give a correction, and the surface that is then drawn gives the true residual. So that
// approximation decides the speed, and never the accuracy.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <optional>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "spline/anchors.hpp"
#include "spline/basis.hpp"
#include "spline/convolution.hpp"
#include "spline/dense.hpp"
#include "spline/particle_mesh.hpp"
#include "spline/preconditioner.hpp"
#include "spline/surface.hpp"

namespace ondelet::spline {
namespace {

using Values = std::vector<double>;

/// The largest error at a knot, as a share of the range of the values.
constexpr double kTolerance = 1e-5;
constexpr int kMaxIterations = 200;
/// Of refinement with the mesh, before the exact product takes its place.
constexpr int kMaxRounds = 4;
/// The direct solver is the faster up to this many.
constexpr std::size_t kMaxDenseKnots = 150;

struct MeshChoice {
  ParticleMesh::Split split;
  /// The largest error of a sum, for each unit of the largest weight, as measured on extrema.
  double error;
  /// It is the fastest while the knots have at most this many near pairs for each pixel.
  double max_pairs;
};
constexpr std::array<MeshChoice, 4> kMeshes = {
    {{{3, 6, 0.8F}, 1.5e-3, 16}, {{2, 5, 0.8F}, 3e-4, 1}, {{2, 4, 0.55F}, 1.5e-2, 8}, {{1, 3, 0.72F}, 3e-3, 8}}};
/// The first is for strips up to this wide, whose mesh is mostly margin.
constexpr Index kStripWidth = 32;
/// On a smaller plane the mesh's margins eat what it saves.
constexpr Index kMinMeshPixels = 8192;

/// A mesh that draws a surface faster than a convolution does, if few knots are near each pixel.
struct Drawing {
  ParticleMesh::Split split;
  /// For each unit of the largest weight. It may take a quarter of the tolerance.
  double error;
  Index max_near_knots;
};
constexpr Drawing kPlaneDrawing{{2, 5, 1}, 6e-4, 40};
constexpr Drawing kStripDrawing{{3, 7, 1}, 6e-5, 160};

/// Folds the terms 0 to count - 1 in four chains, which the processor overlaps.
template <class Term, class Join>
double fold(std::size_t count, const Term& term, const Join& join) {
  std::array<double, 4> parts{};
  std::size_t i = 0;
  for (; i + 4 <= count; i += 4) {
    for (std::size_t k = 0; k < 4; ++k) parts[k] = join(parts[k], term(i + k));
  }
  for (; i < count; ++i) parts[0] = join(parts[0], term(i));
  return join(join(parts[0], parts[1]), join(parts[2], parts[3]));
}

double dot(const Values& a, const Values& b) {
  return fold(a.size(), [&](std::size_t i) { return a[i] * b[i]; }, std::plus<>());
}

double max_norm(const Values& values) {
  return fold(
      values.size(), [&](std::size_t i) { return std::abs(values[i]); },
      [](double a, double b) { return std::max(a, b); });
}

double dot3(const double* a, const double* b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

auto shifted_kernel(Index rows, Index cols) {
  return [shift = kernel_shift(rows, cols)](Index dy, Index dx) {
    const auto q = static_cast<double>(dy * dy + dx * dx);
    return phi(q) - shift * q;
  };
}

class ThinPlate final : public Interpolator {
 public:
  ThinPlate(Index rows, Index cols) : rows_(rows), cols_(cols) {}

  void draw(const std::vector<Knot>& knots, Plane<double>& surface, const TaskContext& context) override {
    const Anchors anchors(knots);
    const auto [low, high] = value_range(knots);
    tolerance_ = kTolerance * (high - low);
    points_.resize(knots.size());
    strips_.resize(ceil_div(cols_, kStrip));
    for (std::vector<Site>& strip : strips_) strip.clear();
    for (std::size_t i = 0; i < knots.size(); ++i) {
      strips_[knots[i].x / kStrip].push_back({static_cast<std::int32_t>(i), knots[i].y, knots[i].x});
      points_[i] = anchors.anchored(knots[i]);
    }
    Values gaps(knots.size());
    std::transform(knots.begin(), knots.end(), gaps.begin(), [](const Knot& knot) { return knot.value; });
    if (knots.size() <= kMaxDenseKnots) {
      gaps = render(knots, anchors, solve_directly(knots, anchors, gaps), surface, context);
    } else {
      gaps = refine(knots, anchors, gaps, surface, context);
    }
    const Anchors::Affine plane = anchors.plane_through(gaps);
    for (Index y = 0; y < rows_; ++y) {
      const double start = plane.at(y, 0);
      double* row = surface.row(y);
      for (std::int32_t x = 0; x < cols_; ++x) row[x] += start + plane.across * x;
    }
  }

 private:
  static constexpr Index kStrip = EvenConvolution::kStrip;

  struct Site {
    std::int32_t index;
    std::int32_t y;
    std::int32_t x;
  };

  bool is_strip() const { return std::min(rows_, cols_) <= kStripWidth; }

  Values solve_directly(const std::vector<Knot>& knots, const Anchors& anchors, Values values) const {
    anchors.remove_plane(values);
    const std::vector<std::int32_t> free = anchors.others();
    const std::size_t count = free.size();
    Values matrix(count * count);
    Values solution(count);
    for (std::size_t i = 0; i < count; ++i) {
      const kernels::AnchoredPoint& p = points_[free[i]];
      for (std::size_t j = 0; j <= i; ++j) {
        const kernels::AnchoredPoint& r = points_[free[j]];
        matrix[i * count + j] =
            phi(knots[free[i]], knots[free[j]]) - dot3(p.barycentric, r.coupling) - dot3(p.coupling, r.barycentric);
      }
      solution[i] = values[free[i]];
    }
    solve_dense(matrix, solution);
    for (std::size_t i = 0; i < count; ++i) values[free[i]] = solution[i];
    return values;
  }

  /// Draws the kernels, and returns what they leave of each knot's value, which is then a plane.
  Values refine(const std::vector<Knot>& knots, const Anchors& anchors, Values residual, Plane<double>& surface,
                const TaskContext& context) {
    Values weights(knots.size());
    anchors.remove_plane(residual);
    if (max_norm(residual) <= tolerance_) return render(knots, anchors, weights, surface, context);
    preconditioner_.build(knots, points_, anchors.others(), rows_, cols_, context.part(0, 0.3));
    if (const MeshChoice* choice = choose_mesh(knots)) {
      if (std::exchange(mesh_choice_, choice) != choice) mesh_.reset();
      if (!mesh_) mesh_.emplace(choice->split, rows_, cols_, context);
      mesh_->place(knots);
      mesh_->list_pairs(knots, context.silent());
      Values left = residual;
      for (int round = 0; round < kMaxRounds; ++round) {
        if (!descend(anchors, choice, weights, left, context.part(0.3, 1))) break;
        Values gaps = left = render(knots, anchors, weights, surface, context);
        anchors.remove_plane(left);
        if (max_norm(left) <= 0.75 * tolerance_) return gaps;
      }
      weights.assign(knots.size(), 0);
    }
    if (!descend(anchors, nullptr, weights, residual, context.part(0.3, 1))) {
      throw Unsolvable(text("the thin-plate spline through ", knots.size(), " points did not converge"));
    }
    return render(knots, anchors, weights, surface, context);
  }

  /// The fastest for these knots; none if they are too dense.
  const MeshChoice* choose_mesh(const std::vector<Knot>& knots) const {
    for (const MeshChoice& choice : kMeshes) {
      if (rows_ * cols_ < kMinMeshPixels) break;
      if (&choice == kMeshes.data() && !is_strip()) continue;
      const double pairs = ParticleMesh::count_pairs(choice.split, knots, rows_, cols_);
      if (pairs <= choice.max_pairs * static_cast<double>(rows_ * cols_)) return &choice;
    }
    return nullptr;
  }

  // Preconditioned conjugate gradients, which add to `weights` until the residual is within the tolerance. Returns
  // whether they converged. With z = U^T U r:
  //   d <- z + (r.z / previous r.z) d,   a = r.z / d.K d,   w <- w + a d,   r <- r - a K d.
  // The anchors' entries of r and of K d are zero, so theirs of d do not count. z is near the whole correction that
  // remains. If the mesh would miss the tolerance on that, the round ends as soon as it would meet it on the rest.
  bool descend(const Anchors& anchors, const MeshChoice* choice, Values& weights, Values& residual,
               const TaskContext& context) {
    const std::size_t count = weights.size();
    Values direction(count);
    Values response(count);
    Values preconditioned;
    const double tolerance = choice != nullptr ? 0.5 * tolerance_ : tolerance_;
    double previous = 1;
    bool needs_another_round = false;
    for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
      preconditioner_.apply(residual, preconditioned);
      const double energy = dot(residual, preconditioned);
      const double kept = energy / std::exchange(previous, energy);
      if (choice != nullptr) {
        const double error = choice->error * max_norm(preconditioned);
        if (iteration == 0) needs_another_round = error > tolerance_;
        if (needs_another_round && error < tolerance_ / 4) return true;
      }
      for (std::size_t i = 0; i < count; ++i) direction[i] = preconditioned[i] + kept * direction[i];
      anchors.balance(direction);
      if (choice != nullptr) {
        mesh_->sum(direction, response, context);
      } else {
        convolve(direction, response, nullptr, context);
      }
      anchors.remove_plane(response);
      const double step = energy / dot(direction, response);
      if (!std::isfinite(step) || step <= 0) return false;
      for (std::size_t i = 0; i < count; ++i) {
        weights[i] += step * direction[i];
        residual[i] -= step * response[i];
      }
      context.report(1 - std::pow(0.85, iteration));
      if (max_norm(residual) <= tolerance) return true;
    }
    return false;
  }

  /// The sum of the kernels at each knot, and over the `surface` if there is one.
  void convolve(const Values& weights, Values& sums, Plane<double>* surface, const TaskContext& context) {
    const auto fill = [&](Index left, PlaneView<double> strip) {
      for (const Site& site : strips_[left / kStrip]) strip(site.y, site.x - left) = weights[site.index];
    };
    const auto take = [&](Index left, PlaneView<double> strip) {
      for (const Site& site : strips_[left / kStrip]) sums[site.index] = strip(site.y, site.x - left);
      for (Index y = 0; surface != nullptr && y < rows_; ++y) {
        __builtin_prefetch(&(*surface)(std::min(y + 16, rows_ - 1), left));
        __builtin_prefetch(&(*surface)(std::min(y + 16, rows_ - 1), left + strip.cols - 1));
        for (Index x = 0; x < strip.cols; ++x) (*surface)(y, left + x) = strip(y, x);
      }
    };
    if (!convolution_) convolution_.emplace(rows_, cols_, shifted_kernel(rows_, cols_), context);
    convolution_->apply(fill, take, context);
  }

  /// Draws the kernels, and returns what they leave of each knot's value.
  Values render(const std::vector<Knot>& knots, const Anchors& anchors, Values weights, Plane<double>& surface,
                const TaskContext& context) {
    anchors.balance(weights);
    Values gaps(knots.size());
    const Drawing& drawing = is_strip() ? kStripDrawing : kPlaneDrawing;
    const Index side = Index{2} << drawing.split.radius_order;
    const Index stamped = static_cast<Index>(knots.size()) * std::min(rows_, side) * std::min(cols_, side);
    const bool sparse = rows_ * cols_ >= kMinMeshPixels && stamped <= drawing.max_near_knots * rows_ * cols_;
    if (sparse && drawing.error * max_norm(weights) <= tolerance_ / 4) {
      if (!drawing_mesh_) drawing_mesh_.emplace(drawing.split, rows_, cols_, context);
      drawing_mesh_->place(knots);
      drawing_mesh_->draw(weights, surface, context);
      for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i] = surface(knots[i].y, knots[i].x);
    } else {
      convolve(weights, gaps, &surface, context);
    }
    for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i] = knots[i].value - gaps[i];
    return gaps;
  }

  Index rows_;
  Index cols_;
  std::optional<EvenConvolution> convolution_;
  Preconditioner preconditioner_;
  const MeshChoice* mesh_choice_ = nullptr;
  std::optional<ParticleMesh> mesh_;
  std::optional<ParticleMesh> drawing_mesh_;
  double tolerance_ = 0;
  std::vector<kernels::AnchoredPoint> points_;
  /// The knots in each strip of the convolution.
  std::vector<std::vector<Site>> strips_;
};

}  // namespace

std::unique_ptr<Interpolator> thin_plate(Index rows, Index cols) { return std::make_unique<ThinPlate>(rows, cols); }

}  // namespace ondelet::spline
