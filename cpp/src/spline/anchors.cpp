#include "spline/anchors.hpp"

#include <algorithm>
#include <cmath>

#include "base/assert.hpp"
#include "spline/basis.hpp"

namespace ondelet::spline {
namespace {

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

}  // namespace

Anchors::Anchors(const std::vector<Knot>& knots) : knots_(knots) {
  const auto farthest = [&](const auto& distance) {
    std::int32_t best = 0;
    std::int64_t most = -1;
    for (std::int32_t i = 0; i < static_cast<std::int32_t>(knots.size()); ++i) {
      if (distance(knots[i]) > most) most = distance(knots[best = i]);
    }
    return best;
  };
  const auto anchor = [&](int k) { return knots[indices_[k % 3]]; };
  indices_[0] = farthest([&](const Knot& knot) { return squared_distance(knot, knots[0]); });
  indices_[1] = farthest([&](const Knot& knot) { return squared_distance(knot, anchor(0)); });
  indices_[2] = farthest([&](const Knot& knot) { return std::abs(orientation(anchor(0), anchor(1), knot)); });
  const auto area = static_cast<double>(orientation(anchor(0), anchor(1), anchor(2)));
  ONDELET_ASSERT(area != 0);
  for (int k = 0; k < 3; ++k) {
    const Knot from = anchor(k + 1);
    const Knot to = anchor(k + 2);
    shares_[k] = {static_cast<double>(orientation({0, 0, 0}, from, to)) / area, (to.x - from.x) / area,
                  (from.y - to.y) / area};
    opposite_phi_[k] = phi(from, to);
  }
}

std::vector<std::int32_t> Anchors::others() const {
  std::vector<std::int32_t> others;
  others.reserve(knots_.size());
  for (std::int32_t i = 0; i < static_cast<std::int32_t>(knots_.size()); ++i) {
    if (i != indices_[0] && i != indices_[1] && i != indices_[2]) others.push_back(i);
  }
  return others;
}

kernels::AnchoredPoint Anchors::anchored(const Knot& knot) const {
  kernels::AnchoredPoint point{static_cast<double>(knot.y), static_cast<double>(knot.x), {}, {}};
  for (int k = 0; k < 3; ++k) point.barycentric[k] = shares_[k].at(knot.y, knot.x);
  for (int k = 0; k < 3; ++k) {
    const int next = (k + 1) % 3;
    const int last = (k + 2) % 3;
    const double between =
        opposite_phi_[last] * point.barycentric[next] + opposite_phi_[next] * point.barycentric[last];
    point.coupling[k] = phi(knot, knots_[indices_[k]]) - 0.5 * between;
  }
  return point;
}

// The shares sum to one, so only the rises from the first anchor need them, and equal values give a level plane.
Anchors::Affine Anchors::plane_through(const std::vector<double>& values) const {
  Affine plane{values[indices_[0]], 0, 0};
  for (int k = 1; k < 3; ++k) {
    const double rise = values[indices_[k]] - values[indices_[0]];
    plane = {plane.level + rise * shares_[k].level, plane.down + rise * shares_[k].down,
             plane.across + rise * shares_[k].across};
  }
  return plane;
}

void Anchors::remove_plane(std::vector<double>& values) const {
  const Affine plane = plane_through(values);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] -= plane.at(knots_[i].y, knots_[i].x);
  for (const std::int32_t i : indices_) values[i] = 0;
}

void Anchors::balance(std::vector<double>& weights) const {
  // Rounding within so short a run is no worse than that of the products.
  constexpr std::size_t kRun = 8;
  for (const std::int32_t i : indices_) weights[i] = 0;
  std::array<CompensatedSum, 3> moments;
  for (std::size_t first = 0; first < weights.size(); first += kRun) {
    std::array<double, 3> run{};
    for (std::size_t i = first; i < std::min(first + kRun, weights.size()); ++i) {
      run = {run[0] + weights[i], run[1] + weights[i] * knots_[i].y, run[2] + weights[i] * knots_[i].x};
    }
    for (int k = 0; k < 3; ++k) moments[k].add(run[k]);
  }
  for (int k = 0; k < 3; ++k) {
    weights[indices_[k]] = -(shares_[k].level * moments[0].value() + shares_[k].down * moments[1].value() +
                             shares_[k].across * moments[2].value());
  }
}

}  // namespace ondelet::spline
