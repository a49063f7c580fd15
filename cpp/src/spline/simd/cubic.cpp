#include "spline/simd/cubic.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using V = Vector<double>;
constexpr int kWidth = kLanes<double>;
constexpr double kLaneNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};

// A piece is value + slope t + square t^2 + cube t^3, which meets the next knot with that knot's slope.
// Each piece overruns its end, and the next overwrites that.
void draw_curve(const double* positions, const double* values, const double* slopes, std::ptrdiff_t count,
                std::ptrdiff_t length, double* curve) {
  const V lane = load(kLaneNumbers);
  std::ptrdiff_t begin = 0;
  for (std::ptrdiff_t k = 0; k + 1 < count; ++k) {
    if (positions[k + 1] < 0) continue;
    const std::ptrdiff_t end = min(length, static_cast<std::ptrdiff_t>(positions[k + 1]) + 1);
    ONDELET_ASSERT(positions[k + 1] > positions[k]);
    const double inverse = 1 / (positions[k + 1] - positions[k]);
    const double chord = (values[k + 1] - values[k]) * inverse;
    const double square = (3 * chord - 2 * slopes[k] - slopes[k + 1]) * inverse;
    const double cube = (slopes[k] + slopes[k + 1] - 2 * chord) * (inverse * inverse);
    const double value = values[k];
    const double slope = slopes[k];
    V t = lane + (static_cast<double>(begin) - positions[k]);
    // Most pieces fit one round of two vectors, which keeps this branch predictable.
    do {
      for (int v = 0; v < 2; ++v, begin += kWidth, t += kWidth) {
        store(curve + begin, value + t * (slope + t * (square + t * cube)));
      }
    } while (begin < end);
    begin = end;
  }
}

/// Bézier ordinates of three cubics that meet at the centroid, times their multinomial factors. Index k is a corner
/// or the edge that leaves it.
struct Ordinates {
  double corner[3], ahead[3], behind[3], inward[3], edge[3], spoke[3], centre;
};

// The derivative across each edge varies linearly along it, which makes neighbouring patches join smoothly.
inline Ordinates ordinates_of(const CubicVertex* const* v) {
  Ordinates b;
  double dy[3];
  double dx[3];
  for (int k = 0; k < 3; ++k) {
    dy[k] = v[(k + 1) % 3]->y - v[k]->y;
    dx[k] = v[(k + 1) % 3]->x - v[k]->x;
  }
  constexpr double kThird = 1.0 / 3;
  for (int k = 0; k < 3; ++k) {
    const int last = (k + 2) % 3;
    b.corner[k] = v[k]->value;
    b.ahead[k] = 3 * b.corner[k] + (v[k]->slope_y * dy[k] + v[k]->slope_x * dx[k]);
    b.behind[k] = 3 * b.corner[k] - (v[k]->slope_y * dy[last] + v[k]->slope_x * dx[last]);
    b.inward[k] = b.corner[k] + (b.ahead[k] + b.behind[k]) * kThird;
  }
  for (int k = 0; k < 3; ++k) {
    const int next = (k + 1) % 3;
    const int last = (k + 2) % 3;
    const double foot = kThird * (1 - (dy[last] * dy[k] + dx[last] * dx[k]) / (dy[k] * dy[k] + dx[k] * dx[k]));
    b.edge[k] = b.inward[k] + b.inward[next] + (1 - foot) * (2 * b.ahead[k] - 3 * b.corner[k] - b.behind[next]) +
                foot * (2 * b.behind[next] - b.ahead[k] - 3 * b.corner[next]);
  }
  for (int k = 0; k < 3; ++k) b.spoke[k] = (b.inward[k] + 0.5 * (b.edge[k] + b.edge[(k + 2) % 3])) * kThird;
  b.centre = (b.spoke[0] + b.spoke[1] + b.spoke[2]) * (kThird * kThird);
  return b;
}

// Taking the least share from all three gives the coordinates within whichever of the three cubics holds the point.
inline V patch_value(const Ordinates& b, const V* shares, V least) {
  const V u[] = {shares[0] - least, shares[1] - least, shares[2] - least};
  const V w = 3 * least;
  V outer = {};
  V middle = {};
  V inner = w * b.centre;
  for (int k = 0; k < 3; ++k) {
    const V next = u[(k + 1) % 3];
    outer += u[k] * u[k] * (u[k] * b.corner[k] + next * b.ahead[k] + (u[(k + 2) % 3] * b.behind[k] + w * b.inward[k]));
    middle += u[k] * next * b.edge[k];
    inner += u[k] * b.spoke[k];
  }
  return outer + w * (middle + w * inner);
}

struct Span {
  double first;
  double last;
};

/// A triangle's rows or columns, less those at either end that hold only a corner.
inline Span span_of(double a, double b, double c) {
  const double low = min(a, min(b, c));
  const double high = max(a, max(b, c));
  const double middle = a + b + c - low - high;
  return {min(low + 1, middle), max(high - 1, middle)};
}

void draw_triangles(const CubicVertex* vertices, const std::int32_t* corners, std::ptrdiff_t count, int top, int bottom,
                    double* surface, std::ptrdiff_t stride) {
  constexpr int kWideTriangle = 16;
  const V lane = load(kLaneNumbers);
  for (; count > 0; --count, corners += 3) {
    const CubicVertex* v[] = {vertices + corners[0], vertices + corners[1], vertices + corners[2]};
    const Span down = span_of(v[0]->y, v[1]->y, v[2]->y);
    const auto [left, right] = span_of(v[0]->x, v[1]->x, v[2]->x);
    const int first_row = max(top, static_cast<int>(down.first));
    const int last_row = min(bottom - 1, static_cast<int>(down.last));
    if (first_row > last_row) continue;
    const Ordinates ordinates = ordinates_of(v);
    // The area opposite each corner is a whole number, so the test for being inside is exact.
    double by_y[3];
    double by_x[3];
    double area[3];
    for (int k = 0; k < 3; ++k) {
      const CubicVertex& from = *v[(k + 1) % 3];
      by_y[k] = v[(k + 2) % 3]->x - from.x;
      by_x[k] = from.y - v[(k + 2) % 3]->y;
      area[k] = by_y[k] * (first_row - from.y) - by_x[k] * from.x;
    }
    const double inverse = 1 / (area[0] + area[1] + area[2]);
    for (int y = first_row; y <= last_row; ++y) {
      double begin = left;
      double end = right;
      for (int k = 0; k < 3 && right - left > kWideTriangle; ++k) {
        if (by_x[k] > 0) begin = max(begin, -area[k] / by_x[k]);
        if (by_x[k] < 0) end = min(end, -area[k] / by_x[k]);
      }
      for (int x = static_cast<int>(begin) & -kWidth; x <= static_cast<int>(end); x += kWidth) {
        V shares[3];
        for (int k = 0; k < 3; ++k) shares[k] = (area[k] + by_x[k] * (lane + static_cast<double>(x))) * inverse;
        const V least = min(shares[0], min(shares[1], shares[2]));
        double* target = surface + y * stride + x;
        store(target, least >= 0 ? patch_value(ordinates, shares, least) : load(target));
      }
      for (int k = 0; k < 3; ++k) area[k] += by_y[k];
    }
  }
}

}  // namespace

template <>
const CubicKernels& compiled<CubicKernels, kTarget>() {
  static constexpr CubicKernels kKernels{draw_curve, draw_triangles};
  return kKernels;
}

}  // namespace ondelet::kernels
