#include "spline/simd/mesh.hpp"

#include "simd/vector.hpp"
#include "spline/simd/logarithm.hpp"

namespace ondelet::kernels {
namespace {

using Doubles = Vector<double>;
constexpr int kWidth = kLanes<double>;
constexpr int kNearBytes = kVectorBytes < 32 ? kVectorBytes : 32;
constexpr int kNearWidth = kNearBytes / 4;
using Floats = Vector<float, kNearBytes>;

inline Floats load_near(const float* source) { return load<float, kNearBytes>(source); }

inline const double* taps_at(const MeshRow& row, std::int32_t col) {
  return row.taps + std::ptrdiff_t{kMeshTaps} * (col & ((1 << row.pitch_order) - 1));
}

void spread(const MeshRow& given, const double* weights) {
  const MeshRow row = given;
  for (std::ptrdiff_t x = 0; x < row.width; x += kWidth) store(row.line + x, Doubles{});
  // Neighbours overlap, and a load must wait for a store that it overlaps. So four parts of the row take turns.
  const std::ptrdiff_t part = (row.count + 3) / 4;
  for (std::ptrdiff_t first = 0; first < part; ++first) {
    for (std::ptrdiff_t i = first; i < row.count; i += part) {
      const double* taps = taps_at(row, row.cols[i]);
      double* nodes = row.line + (row.cols[i] >> row.pitch_order);
      const double weight = weights[i];
      for (int k = 0; k < kMeshTaps; k += kWidth) store(nodes + k, load(nodes + k) + weight * load(taps + k));
    }
  }
  Doubles taps[kMeshTaps];
  for (int k = 0; k < kMeshTaps; ++k) taps[k] = splat(row.row_taps[k]);
  for (std::ptrdiff_t x = 0; x < row.width; x += kWidth) {
    const Doubles line = load(row.line + x);
    for (int k = 0; k < kMeshTaps; ++k) {
      double* nodes = row.nodes + k * row.stride + x;
      store(nodes, load(nodes) + taps[k] * line);
    }
  }
}

inline void read_line(const MeshRow& row) {
  Doubles down[kMeshTaps];
  for (int k = 0; k < kMeshTaps; ++k) down[k] = splat(row.row_taps[k]);
  for (std::ptrdiff_t x = 0; x < row.width; x += kWidth) {
    Doubles sum = down[0] * load(row.nodes + x);
    for (int k = 1; k < kMeshTaps; ++k) sum += down[k] * load(row.nodes + k * row.stride + x);
    store(row.line + x, sum);
  }
}

void fill(const MeshRow& given, std::ptrdiff_t count, double* pixels) {
  constexpr int kPart = kWidth < 4 ? kWidth : 4;
  const MeshRow row = given;
  const int pitch = 1 << row.pitch_order;
  ONDELET_ASSERT(pitch == 4 || pitch == 8);
  read_line(row);
  for (int first = 0; first < pitch; first += kPart) {
    double taps[kMeshTaps * kPart];
    for (int k = 0; k < kMeshTaps * kPart; ++k) taps[k] = taps_at(row, first + k % kPart)[k / kPart];
    for (std::ptrdiff_t node = 0; node * pitch < count; ++node) {
      auto sum = load<double, 8 * kPart>(taps) * row.line[node];
      for (int k = 1; k < kMeshTaps; ++k) sum += load<double, 8 * kPart>(taps + k * kPart) * row.line[node + k];
      store(pixels + node * pitch + first, sum);
    }
  }
}

void stamp(const double* table, double weight, std::ptrdiff_t count, double* pixels) {
  std::ptrdiff_t x = 0;
  for (; x + kWidth <= count; x += kWidth) store(pixels + x, load(pixels + x) + weight * load(table + x));
  for (; x < count; ++x) pixels[x] += weight * table[x];
}

void interpolate(const MeshRow& given, double* values) {
  const MeshRow row = given;
  read_line(row);
  for (std::ptrdiff_t i = 0; i < row.count; ++i) {
    const double* taps = taps_at(row, row.cols[i]);
    const double* nodes = row.line + (row.cols[i] >> row.pitch_order);
    Vector<double, 16> pairs[kMeshTaps / 2];
    for (int k = 0; k < kMeshTaps; k += 2) pairs[k / 2] = load<double, 16>(taps + k) * load<double, 16>(nodes + k);
    const auto sum = (pairs[0] + pairs[2]) + (pairs[1] + pairs[3]);
    values[i] = sum[0] + sum[1];
  }
}

// With s = q / radius^2 and v = 1 - s, the near part is radius^2 / 2 times what s ln s has beyond its Taylor polynomial
// about 1, which is -v + the sum of v^k / (k (k - 1)) from k = 2.
std::ptrdiff_t near_columns(const NearRows& given, const spline::Knot* knots, const std::int32_t* candidates,
                            std::ptrdiff_t count, float squared_radius, float cutoff, std::int32_t* partners,
                            float* entries) {
  const NearRows rows = given;
  const float inverse = 1 / squared_radius;
  const auto scaled_distance = [&](std::int32_t partner, int i) {
    const Floats dy = load_near(rows.y + i) - static_cast<float>(knots[partner].y);
    const Floats dx = load_near(rows.x + i) - static_cast<float>(knots[partner].x);
    return (dy * dy + dx * dx) * inverse;
  };
  std::ptrdiff_t kept = 0;
  for (std::ptrdiff_t j = 0; j < count; ++j) {
    Vector<std::int64_t, kNearBytes> inside = {};
    for (int i = 0; i < kNearRows; i += kNearWidth)
      inside |= bit_cast<decltype(inside)>(scaled_distance(candidates[j], i) < cutoff);
    std::int64_t any = 0;
    for (int i = 0; i < kNearWidth / 2; ++i) any |= inside[i];
    partners[kept] = candidates[j];
    kept += any != 0;
  }
  for (std::ptrdiff_t j = 0; j < kept; ++j) {
    for (int i = 0; i < kNearRows; i += kNearWidth) {
      const Floats s = scaled_distance(partners[j], i);
      const Floats v = 1 - s;
      Floats series = Floats{} + 1.0F / (kSmoothDegree * (kSmoothDegree - 1));
#pragma GCC unroll 8
      for (int k = kSmoothDegree - 1; k >= 2; --k) series = v * series + 1.0F / static_cast<float>(k * (k - 1));
      store(entries + j * kNearRows + i,
            s < cutoff ? 0.5F * squared_radius * (s * single_logarithm(s) + v - v * v * series) : Floats{});
    }
  }
  return kept;
}

void near_sums(const std::int32_t* partners, const float* entries, std::ptrdiff_t count, const float* weights,
               float* sums) {
  for (int i = 0; i < kNearRows; i += kNearWidth) {
    const auto term = [&](std::ptrdiff_t j) { return load_near(entries + j * kNearRows + i) * weights[partners[j]]; };
    Floats sum = {};
    std::ptrdiff_t j = 0;
    for (; j + 4 <= count; j += 4) {
      for (int ahead = 64; ahead < 68; ahead += 2) __builtin_prefetch(entries + (j + ahead) * kNearRows);
      sum += (term(j) + term(j + 1)) + (term(j + 2) + term(j + 3));
    }
    for (; j < count; ++j) sum += term(j);
    store(sums + i, sum);
  }
}

}  // namespace

template <>
const MeshKernels& compiled<MeshKernels, kTarget>() {
  static constexpr MeshKernels kKernels{spread, interpolate, fill, stamp, near_columns, near_sums};
  return kKernels;
}

}  // namespace ondelet::kernels
