// The spline is held to three anchor knots by a plane. What remains is a positive definite system in the weights of
// the other knots, solved directly if it is small, and else by conjugate gradients with products by convolution.

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "spline/convolution.hpp"
#include "spline/dense.hpp"
#include "spline/preconditioner.hpp"
#include "spline/surface.hpp"

namespace ondelet::spline {
namespace {

using kernels::AnchoredPoint;
using Triple = std::array<double, 3>;

/// The largest error at a knot, as a share of the range of the values.
constexpr double kTolerance = 1e-5;
constexpr int kMaxIterations = 200;
/// The direct solver is the faster while knots^3 is below this many times the pixels.
constexpr double kDenseBreakEven = 400;
constexpr Index kMaxDenseKnots = 1500;

double phi(std::int64_t squared) {
  const auto exact = [](std::int64_t q) { return q == 0 ? 0 : 0.5 * q * std::log(static_cast<double>(q)); };
  static const std::vector<double> kTable = [&] {
    std::vector<double> table(1 << 14);
    for (std::size_t q = 0; q < table.size(); ++q) table[q] = exact(static_cast<std::int64_t>(q));
    return table;
  }();
  return squared < static_cast<std::int64_t>(kTable.size()) ? kTable[squared] : exact(squared);
}

double dot3(const double* a, const double* b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Knuth's two-sum. The weights cancel almost exactly, and what is left is multiplied by the kernel's largest values.
class CompensatedSum {
 public:
  void add(double term) {
    const double sum = sum_ + term;
    const double taken = sum - sum_;
    error_ += (sum_ - (sum - taken)) + (term - taken);
    sum_ = sum;
  }
  double value() const { return sum_ + error_; }

 private:
  double sum_ = 0;
  double error_ = 0;
};

/// Three knots that span a large triangle.
class Anchors {
 public:
  explicit Anchors(const std::vector<Knot>& knots) {
    const auto farthest = [&](const auto& distance) {
      return *std::max_element(knots.begin(), knots.end(),
                               [&](const Knot& a, const Knot& b) { return distance(a) < distance(b); });
    };
    knots_[0] = farthest([&](const Knot& knot) { return squared_distance(knot, knots[0]); });
    knots_[1] = farthest([&](const Knot& knot) { return squared_distance(knot, knots_[0]); });
    knots_[2] = farthest([&](const Knot& knot) { return std::abs(orientation(knots_[0], knots_[1], knot)); });
    inverse_area_ = 1 / static_cast<double>(orientation(knots_[0], knots_[1], knots_[2]));
    for (int k = 0; k < 3; ++k) opposite_phi_[k] = phi(squared_distance(knots_[(k + 1) % 3], knots_[(k + 2) % 3]));
  }

  const Knot& operator[](int k) const { return knots_[k]; }
  Triple values() const { return {knots_[0].value, knots_[1].value, knots_[2].value}; }
  bool holds(const Knot& knot) const {
    return std::any_of(knots_.begin(), knots_.end(), [&](const Knot& a) { return a.y == knot.y && a.x == knot.x; });
  }

  Triple barycentric(const Knot& knot) const {
    Triple shares{};
    for (int k = 0; k < 3; ++k) shares[k] = inverse_area_ * orientation(knot, knots_[(k + 1) % 3], knots_[(k + 2) % 3]);
    return shares;
  }

  AnchoredPoint anchored(const Knot& knot) const {
    const Triple b = barycentric(knot);
    AnchoredPoint point{static_cast<double>(knot.y), static_cast<double>(knot.x), {b[0], b[1], b[2]}, {}};
    for (int k = 0; k < 3; ++k) {
      const int next = (k + 1) % 3;
      const int last = (k + 2) % 3;
      const double between = opposite_phi_[last] * b[next] + opposite_phi_[next] * b[last];
      point.pull[k] = phi(squared_distance(knot, knots_[k])) - 0.5 * between;
    }
    return point;
  }

 private:
  std::array<Knot, 3> knots_{};
  Triple opposite_phi_{};
  double inverse_area_ = 0;
};

// Adding a multiple of the squared distance gives the same spline, and this one keeps the kernel's values small.
auto shifted_kernel(Index rows, Index cols) {
  return [shift = 0.5 * std::log(static_cast<double>(rows * rows + cols * cols))](Index dy, Index dx) {
    return phi(dy * dy + dx * dx) - shift * static_cast<double>(dy * dy + dx * dx);
  };
}

class ThinPlate final : public Interpolator {
 public:
  ThinPlate(Index rows, Index cols, const TaskContext& context)
      : rows_(rows), cols_(cols), convolution_(rows, cols, shifted_kernel(rows, cols), context) {}

  void draw(const std::vector<Knot>& knots, Plane<double>& surface, const TaskContext& context) override {
    const Anchors anchors(knots);
    std::vector<double> weights = set_up(knots, anchors);
    const auto count = static_cast<double>(weights.size());
    if (count <= kMaxDenseKnots && count * count * count <= kDenseBreakEven * static_cast<double>(rows_ * cols_)) {
      solve_directly(weights);
    } else {
      const auto [low, high] = value_range(knots);
      solve_iteratively(weights, kTolerance * (high - low), anchors, context);
    }
    render(weights, anchors, surface, context);
  }

 private:
  static constexpr Index kStrip = EvenConvolution::kStrip;

  /// Returns the right-hand side: what the anchors' plane leaves of each other knot's value.
  std::vector<double> set_up(const std::vector<Knot>& knots, const Anchors& anchors) {
    free_.clear();
    points_.clear();
    strips_.assign(ceil_div(cols_, kStrip), {});
    std::vector<double> heights;
    const Triple base = anchors.values();
    const Triple rise = {0, base[1] - base[0], base[2] - base[0]};
    for (const Knot& knot : knots) {
      if (anchors.holds(knot)) continue;
      strips_[knot.x / kStrip].push_back({static_cast<std::int32_t>(free_.size()), knot.y, knot.x});
      free_.push_back(knot);
      points_.push_back(anchors.anchored(knot));
      heights.push_back(knot.value - base[0] - dot3(points_.back().barycentric, rise.data()));
    }
    for (int k = 0; k < 3; ++k) {
      const auto index = static_cast<std::int32_t>(free_.size()) + k;
      strips_[anchors[k].x / kStrip].push_back({index, anchors[k].y, anchors[k].x});
    }
    return heights;
  }

  void solve_directly(std::vector<double>& weights) const {
    const std::size_t count = weights.size();
    std::vector<double> matrix(count * count);
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        matrix[i * count + j] = phi(squared_distance(free_[i], free_[j])) -
                                dot3(points_[i].barycentric, points_[j].pull) -
                                dot3(points_[i].pull, points_[j].barycentric);
      }
    }
    solve_dense(matrix, weights);
  }

  void solve_iteratively(std::vector<double>& weights, double tolerance, const Anchors& anchors,
                         const TaskContext& context) {
    std::vector<double> residual = std::exchange(weights, std::vector<double>(weights.size()));
    const auto solved = [&] {
      return std::all_of(residual.begin(), residual.end(), [&](double error) { return std::abs(error) <= tolerance; });
    };
    if (solved()) return;
    preconditioner_.build(free_, points_, rows_, cols_, context.part(0, 0.2));
    std::vector<double> direction(weights.size());
    std::vector<double> guess;
    double previous = 1;
    for (int iteration = 0; !solved(); ++iteration) {
      if (iteration == kMaxIterations) {
        throw Unsolvable(text("the thin-plate spline through ", weights.size() + 3, " points did not converge"));
      }
      preconditioner_.apply(residual, guess);
      const double energy = dot(residual, guess);
      for (std::size_t i = 0; i < guess.size(); ++i) direction[i] = guess[i] + energy / previous * direction[i];
      previous = energy;
      const std::vector<double> response = multiply(direction, anchors, context);
      const double step = energy / dot(direction, response);
      for (std::size_t i = 0; i < guess.size(); ++i) {
        weights[i] += step * direction[i];
        residual[i] -= step * response[i];
      }
      context.report(1 - 0.8 * std::pow(0.85, iteration));
    }
  }

  /// Convolves the weights, with those at the anchors that cancel their sum and their moments.
  void convolve(std::vector<double> weights, const Anchors& anchors, const EvenConvolution::Visit& take,
                const TaskContext& context) {
    std::array<CompensatedSum, 3> moments;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      moments[0].add(weights[i]);
      moments[1].add(weights[i] * points_[i].y);
      moments[2].add(weights[i] * points_[i].x);
    }
    const Triple origin = anchors.barycentric({0, 0, 0});
    const Triple down = anchors.barycentric({1, 0, 0});
    const Triple across = anchors.barycentric({0, 1, 0});
    for (int k = 0; k < 3; ++k) {
      weights.push_back(-origin[k] * moments[0].value() - (down[k] - origin[k]) * moments[1].value() -
                        (across[k] - origin[k]) * moments[2].value());
    }
    const auto fill = [&](Index left, PlaneView<double> strip) {
      for (const Site& site : strips_[left / kStrip]) strip(site.y, site.x - left) = weights[site.index];
    };
    convolution_.apply(fill, take, context);
  }

  std::vector<double> multiply(const std::vector<double>& weights, const Anchors& anchors, const TaskContext& context) {
    const std::size_t count = weights.size();
    std::vector<double> product(count + 3);
    const auto take = [&](Index left, PlaneView<double> strip) {
      for (const Site& site : strips_[left / kStrip]) product[site.index] = strip(site.y, site.x - left);
    };
    convolve(weights, anchors, take, context);
    for (std::size_t i = 0; i < count; ++i) product[i] -= dot3(points_[i].barycentric, &product[count]);
    product.resize(count);
    return product;
  }

  void render(const std::vector<double>& weights, const Anchors& anchors, Plane<double>& surface,
              const TaskContext& context) {
    const auto take = [&](Index left, PlaneView<double> strip) {
      for (Index y = 0; y < rows_; ++y) {
        for (Index x = 0; x < strip.cols; ++x) surface(y, left + x) = strip(y, x);
      }
    };
    convolve(weights, anchors, take, context);
    Triple gaps = anchors.values();
    for (int k = 0; k < 3; ++k) gaps[k] -= surface(anchors[k].y, anchors[k].x);
    const Triple rise = {0, gaps[1] - gaps[0], gaps[2] - gaps[0]};
    const auto plane = [&](std::int32_t y, std::int32_t x) {
      return dot3(anchors.barycentric({y, x, 0}).data(), rise.data());
    };
    const double slope = plane(0, 1) - plane(0, 0);
    for (std::int32_t y = 0; y < rows_; ++y) {
      const double start = gaps[0] + plane(y, 0);
      double* row = surface.row(y);
      for (std::int32_t x = 0; x < cols_; ++x) row[x] += start + slope * x;
    }
  }

  struct Site {
    std::int32_t index;
    std::int32_t y;
    std::int32_t x;
  };

  Index rows_;
  Index cols_;
  EvenConvolution convolution_;
  Preconditioner preconditioner_;
  /// The knots other than the anchors.
  std::vector<Knot> free_;
  std::vector<AnchoredPoint> points_;
  /// The knots in each strip of the convolution. The anchors' indices follow those of `free_`.
  std::vector<std::vector<Site>> strips_;
};

}  // namespace

std::unique_ptr<Interpolator> thin_plate(Index rows, Index cols, const TaskContext& context) {
  return std::make_unique<ThinPlate>(rows, cols, context);
}

}  // namespace ondelet::spline
