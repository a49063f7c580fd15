#include "transform/sloped_plane.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/integers.hpp"
#include "lifting/lifting.hpp"
#include "lifting/steps.hpp"
#include "simd/dispatch.hpp"
#include "transform/planes.hpp"

namespace ondelet::transform {
namespace {

constexpr int kQuarters = 4;
constexpr int kNodes = 6;
constexpr int kFirstNode = 1 - kNodes / 2;
constexpr Index kAdaptiveReach = 3;

/// Lagrange's weights for each quarter of the way from node 0 to node 1 (equation 2.2).
constexpr std::array<std::array<double, kNodes>, kQuarters> kInterpolation = [] {
  std::array<std::array<double, kNodes>, kQuarters> weights{};
  for (int quarter = 0; quarter < kQuarters; ++quarter) {
    for (int i = 0; i < kNodes; ++i) {
      double above = 1;
      double below = 1;
      for (int j = 0; j < kNodes; ++j) {
        if (j == i) continue;
        above *= static_cast<double>(quarter) / kQuarters - (kFirstNode + j);
        below *= i - j;
      }
      weights[quarter][i] = above / below;
    }
  }
  return weights;
}();

// These predict the sample between b and c, from the four along the direction. The quadratics through a, b, c and
// through b, c, d give P1 = (6b + 3c - a) / 8 and P2 = (6c + 3b - d) / 8 (equations 3.2 and 3.3), and their mean is the
// cubic through all four (3.4). The area is smooth if |P1 - P2| < δ.

template <class T>
T cubic_prediction(T a, T b, T c, T d, T /*smoothness*/) {
  return (9 * (b + c) - (a + d)) / 16;
}

/// Elsewhere the paper extrapolates from the side whose prediction is nearer its own neighbour (3.5 to 3.7). It leaves
/// a tie open, which here takes the mean of both sides.
template <class T>
T switched_prediction(T a, T b, T c, T d, T smoothness) {
  // Integer samples often lie exactly on a boundary, where the inverse's rounding would choose the other branch. So
  // each boundary is moved by a small amount that is no dyadic fraction.
  const T margin = smoothness / 997;
  const T preference = std::abs(d - c) - std::abs(a - b);
  const T before = (3 * b - a) / 2;
  const T after = (3 * c - d) / 2;
  const T one_sided = preference > margin ? before : preference < -margin ? after : (before + after) / 2;
  const bool smooth = std::abs(3 * (b - c) - (a - d)) / 8 < smoothness - margin;
  return smooth ? cubic_prediction(a, b, c, d, smoothness) : one_sided;
}

/// Moves from the cubic towards the quadratic of the flatter side, as |P1 - P2| grows from δ to 2δ. It is continuous,
/// so quantised samples cannot tip the inverse into another prediction.
template <class T>
T blended_prediction(T a, T b, T c, T d, T smoothness) {
  const T before = (6 * b + 3 * c - a) / 8;
  const T after = (6 * c + 3 * b - d) / 8;
  const T gap = before - after;
  const T per_size = 1 / std::max(std::abs(gap), smoothness);
  const T roughness = std::min(std::abs(gap) / smoothness, T{2}) - 1;
  const T rise_before = std::abs(a - b) * per_size;
  const T rise_after = std::abs(d - c) * per_size;
  const T balance = (rise_after - rise_before) / (rise_after + rise_before + 1);
  return (before + after + std::max(roughness, T{0}) * balance * gap) / 2;
}

}  // namespace

template <class T>
struct SlopedPlane<T>::Stencil {
  std::vector<const T*> sources;
  std::vector<double> weights;
};

template <class T>
SlopedPlane<T>::SlopedPlane(const Lifting& lifting, Index rows, Index cols)
    : lifting_(&lifting),
      kernels_(&kernels::active<kernels::LiftingKernels<T>>()),
      cols_(cols),
      margin_(round_up(std::max(lifting_reach(lifting), kAdaptiveReach) + kNodes / 2, 64 / sizeof(T))),
      padded_(rows, cols + 2 * margin_) {}

template <class T>
void SlopedPlane<T>::pad(int parity) {
  for (Index y = parity; y < padded_.rows() && cols_ > 0; y += 2) {
    T* row = view().row(y);
    for (Index i = 1; i <= margin_; ++i) {
      row[-i] = row[mirrored(-i, cols_)];
      row[cols_ - 1 + i] = row[mirrored(cols_ - 1 + i, cols_)];
    }
  }
}

template <class T>
void SlopedPlane<T>::add_sample(Stencil& stencil, const Run& run, Index distance, double weight) const {
  const Index y = mirrored(run.y + distance, padded_.rows());
  const Index shift = (y - run.y) * run.slope;
  const T* node = padded_.row(y) + margin_ + run.left + floor_div(shift, kQuarters) + kFirstNode;
  for (const double share : kInterpolation[floor_mod(shift, kQuarters)]) {
    if (share != 0) {
      stencil.sources.push_back(node);
      stencil.weights.push_back(weight * share);
    }
    ++node;
  }
}

template <class T>
void SlopedPlane<T>::apply(Stencil& stencil, T* out, const T* base, int sign, Index count) const {
  kernels_->lift(out, base, stencil.sources.data(), stencil.weights.data(), static_cast<int>(stencil.sources.size()),
                 sign, count);
  stencil.sources.clear();
  stencil.weights.clear();
}

template <class T>
void SlopedPlane<T>::predict_adaptively(const Run& run, int sign, const Predictor& predictor, Stencil& stencil,
                                        Plane<T>& scratch) {
  for (Index k = 0; k < scratch.rows(); ++k) {
    add_sample(stencil, run, 2 * k - kAdaptiveReach, 1);
    apply(stencil, scratch.row(k), nullptr, 1, run.cols);
  }
  T* target = &view()(run.y, run.left);
  const auto subtract = [&, smoothness = static_cast<T>(predictor.smoothness)](auto predict) {
    for (Index x = 0; x < run.cols; ++x) {
      target[x] -=
          static_cast<T>(sign) * predict(scratch(0, x), scratch(1, x), scratch(2, x), scratch(3, x), smoothness);
    }
  };
  // Each lambda has its own type, so each loop is compiled with its prediction inline.
  if (predictor.rule == Interpolation::cubic) subtract([](auto... values) { return cubic_prediction(values...); });
  if (predictor.rule == Interpolation::switched)
    subtract([](auto... values) { return switched_prediction(values...); });
  if (predictor.rule == Interpolation::adaptive) subtract([](auto... values) { return blended_prediction(values...); });
}

template <class T>
void SlopedPlane<T>::lift(const Blocks& blocks, int sign, const Predictor& predictor, const TaskContext& context) {
  if (padded_.rows() < 2) return;
  const std::size_t count = lifting_->steps.size();
  for (std::size_t turn = 0; turn < count; ++turn) {
    const std::size_t which = sign > 0 ? turn : count - 1 - turn;
    const LiftingStep& step = lifting_->steps[which];
    const int parity = target_parity(step);
    pad(1 - parity);
    context.parallel_ranges(half_size(padded_.rows(), parity), rows_per_task(cols_), [&](Index begin, Index end) {
      Stencil stencil;
      Plane<T> scratch(kAdaptiveReach + 1, cols_);
      for (Index y = 2 * begin + parity; y < 2 * end; y += 2) {
        const auto slope_at = [&](Index x) -> int {
          return blocks.map.quarters[blocks.index(y / blocks.rows, x / blocks.cols)];
        };
        for (Index left = 0, right = 0; left < cols_; left = right) {
          while (right < cols_ && slope_at(right) == slope_at(left)) right = std::min(cols_, right + blocks.cols);
          const Run run{y, left, right - left, slope_at(left)};
          if (which == 0 && predictor.rule != Interpolation::lagrange) {
            predict_adaptively(run, sign, predictor, stencil, scratch);
          } else {
            for (int k = 0; k < tap_count(step); ++k) add_sample(stencil, run, tap_distance(step, k), step.taps[k]);
            apply(stencil, &view()(y, left), &view()(y, left), sign, run.cols);
          }
        }
      }
    });
  }
}

template <class T>
void SlopedPlane<T>::add_errors(const Blocks& blocks, int slope, double weight, std::vector<double>& costs) const {
  Stencil stencil;
  std::vector<T> errors(cols_);
  std::vector<T> sums(cols_);
  for (Index top = 0; top < padded_.rows(); top += blocks.rows) {
    std::fill(sums.begin(), sums.end(), T{0});
    for (Index y = top + 1; y < std::min(padded_.rows(), top + blocks.rows); y += 2) {
      for (const Index distance : {-1, 1}) add_sample(stencil, {y, 0, cols_, slope}, distance, 0.5);
      apply(stencil, errors.data(), padded_.row(y) + margin_, -1, cols_);
      for (Index x = 0; x < cols_; ++x) sums[x] += std::abs(errors[x]);
    }
    for (Index left = 0; left < cols_; left += blocks.cols) {
      double& cost = costs[blocks.index(top / blocks.rows, left / blocks.cols)];
      for (Index x = left; x < std::min(cols_, left + blocks.cols); ++x) cost += weight * sums[x];
    }
  }
}

template class SlopedPlane<float>;
template class SlopedPlane<double>;

}  // namespace ondelet::transform
