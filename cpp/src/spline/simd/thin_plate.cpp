#include "spline/simd/thin_plate.hpp"

#include "simd/vector.hpp"
#include "spline/simd/logarithm.hpp"

namespace ondelet::kernels {
namespace {

using Doubles = Vector<double>;
using Floats = Vector<float>;

// A power of two is split off, and the rest is 2 atanh(z), z = (factor - 1) / (factor + 1). It is finite at zero.
inline Doubles logarithm(Doubles value) {
  using Bits = Vector<std::uint64_t>;
  const Bits exponent = (bit_cast<Bits>(value) + 0x00095F619980C433) >> 52;
  const auto factor = bit_cast<Doubles>(bit_cast<Bits>(value) - ((exponent - 1023) << 52));
  const Doubles power = bit_cast<Doubles>(exponent | 0x4330000000000000) - (0x1p52 + 1023);
  const Doubles z = (factor - 1) / (factor + 1);
  const Doubles s = z * z;
  const Doubles tail = 2.0 / 9 + s * (2.0 / 11 + s * (2.0 / 13 + s * (2.0 / 15)));
  return power * 0.6931471805599453 + z * (2 + s * (2.0 / 3 + s * (2.0 / 5 + s * (2.0 / 7 + s * tail))));
}

/// Cholesky factors, one in each lane. Rows are stored in panels of four, column by column, and the diagonal inverted.
template <class T>
struct Cholesky {
  using V = Vector<T>;

  V* factor;
  /// A multiple of 4.
  int size;

  V* panel(int row) const { return factor + (row / 4) * (row / 4 + 1) * 8; }

  /// `entry(i, j)` gives the matrix; a pivot that rounding has eaten is raised to `least_pivot`.
  template <class Entry>
  void decompose(const Entry& entry, T least_pivot) const {
    for (int top = 0; top < size; top += 4) {
      V* rows = panel(top);
      for (int col = 0; col < top + 4; ++col) {
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) rows[4 * col + i] = entry(top + i, col);
      }
      for (int left = 0; left <= top; left += 4) eliminate(rows, panel(left), left, least_pivot);
    }
  }

  // L(i, j) = (A(i, j) - the sum over k < j of L(i, k) L(j, k)) / L(j, j), for the 4 x 4 tile of `rows` that starts at
  // column `left`. `above` is the panel of rows left to left + 3. Half a tile at a time fits the registers.
  void eliminate(V* rows, const V* above, int left, T least_pivot) const {
    V tile[4][4];
#pragma GCC unroll 2
    for (int j = 0; j < 4; j += 2) {
      V sums[8];
      for (int i = 0; i < 8; ++i) sums[i] = rows[4 * (left + j) + i];
      for (int k = 0; k < 4 * left; k += 4) {
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i) sums[i] -= above[k + j + i / 4] * rows[k + i % 4];
      }
      for (int i = 0; i < 8; ++i) tile[j + i / 4][i % 4] = sums[i];
    }
#pragma GCC unroll 4
    for (int j = 0; j < 4; ++j) {
      V* column = rows + 4 * (left + j);
      const V* pivots = above + 4 * (left + j);
      V scale = pivots[j];
      if (rows == above) {
        scale = max(tile[j][j], splat(least_pivot));
        for (int lane = 0; lane < kLanes<T>; ++lane) scale[lane] = 1 / root(scale[lane]);
      }
      for (int i = 0; i < 4; ++i) column[i] = tile[j][i] *= scale;
      if (rows == above) column[j] = scale;
      for (int later = j + 1; later < 4; ++later) {
        for (int i = 0; i < 4; ++i) tile[later][i] -= tile[j][i] * pivots[later];
      }
    }
  }

  static float root(float value) { return __builtin_sqrtf(value); }
  static double root(double value) { return __builtin_sqrt(value); }

  void solve_lower(V* values) const {
    for (int top = 0; top < size; top += 4) {
      const V* rows = panel(top);
      V sums[4] = {values[top], values[top + 1], values[top + 2], values[top + 3]};
      for (int k = 0; k < top; ++k) {
        for (int i = 0; i < 4; ++i) sums[i] -= rows[4 * k + i] * values[k];
      }
      for (int i = 0; i < 4; ++i) {
        for (int k = top; k < top + i; ++k) sums[i] -= rows[4 * k + i] * values[k];
        values[top + i] = sums[i] * rows[4 * (top + i) + i];
      }
    }
  }

  void solve_upper(V* values) const {
    for (int i = size - 1; i >= 0; --i) {
      const V* row = panel(i) + i % 4;
      const V solved = values[i] *= row[4 * i];
      for (int k = 0; k < i; ++k) values[k] -= row[4 * k] * solved;
    }
  }

  // Rows `first` and `first` + 1 of the inverse of L, interleaved, up to the end of their panel. Each solves
  // L^T x = e from the bottom up: x(j) = (e(j) - the sum over i > j of L(i, j) x(i)) / L(j, j).
  void invert_pair(int first, V* pair) const {
    const int top = first / 4 * 4;
    for (int left = top; left >= 0; left -= 4) {
      V sums[8];
      for (int k = 0; k < 8; ++k) sums[k] = splat(static_cast<T>(left + k / 2 == first + k % 2));
      for (int below = left + 4; below <= top; below += 4) {
        const V* tile = panel(below) + 4 * left;
#pragma GCC unroll 1
        for (int i = 0; i < 4; ++i) {
#pragma GCC unroll 8
          for (int k = 0; k < 8; ++k) sums[k] -= tile[4 * (k / 2) + i] * pair[2 * (below + i) + k % 2];
        }
      }
      const V* tile = panel(left) + 4 * left;
#pragma GCC unroll 8
      for (int k = 7; k >= 0; --k) {
        const V solved = pair[2 * left + k] = sums[k] * tile[5 * (k / 2)];
#pragma GCC unroll 3
        for (int j = 0; j < k / 2; ++j) sums[2 * j + k % 2] -= tile[4 * j + k / 2] * solved;
      }
    }
  }
};

/// A pivot is a knot's variance given the others, which for distinct pixels is far above this.
constexpr double kLeastPivot = 1e-3;

inline Doubles widened(const float* values) {
  Doubles wide = {};
  for (int lane = 0; lane < kLanes<double>; ++lane) wide[lane] = values[lane];
  return wide;
}

constexpr int kNarrowBytes = kVectorBytes < 32 ? kVectorBytes : 32;

/// The stencils of a batch that fill one vector of doubles, from lane `first`.
struct StencilLanes {
  const AnchoredPoint* points;
  const std::int32_t* stencils;
  SupernodeShape shape;
  int first;

  std::int32_t index(int i, int lane) const { return stencils[i * kSupernodeLanes + first + lane]; }
};

void factor_anchored(const StencilLanes& lanes, const Cholesky<double>& cholesky) {
  struct Points {
    Doubles y, x, barycentric[3], coupling[3], present;
  };
  Points local[kMaxStencil];
  for (int i = 0; i < lanes.shape.size; ++i) {
    for (int lane = 0; lane < kLanes<double>; ++lane) {
      const AnchoredPoint& point = lanes.points[max(lanes.index(i, lane), 0)];
      const auto set = [lane](Doubles& target, double value) {
        store(reinterpret_cast<double*>(&target) + lane, value);
      };
      set(local[i].present, lanes.index(i, lane) >= 0);
      set(local[i].y, point.y);
      set(local[i].x, point.x);
      for (int k = 0; k < 3; ++k) {
        set(local[i].barycentric[k], point.barycentric[k]);
        set(local[i].coupling[k], point.coupling[k]);
      }
    }
  }
  const auto entry = [&](int i, int j) {
    const Points& p = local[i];
    const Points& r = local[j];
    const Doubles q = (p.y - r.y) * (p.y - r.y) + (p.x - r.x) * (p.x - r.x);
    Doubles held = p.barycentric[0] * r.coupling[0] + p.coupling[0] * r.barycentric[0];
    for (int k = 1; k < 3; ++k) held += p.barycentric[k] * r.coupling[k] + p.coupling[k] * r.barycentric[k];
    return (0.5 * q * logarithm(q) - held) * (p.present * r.present);
  };
  cholesky.decompose(entry, kLeastPivot);
}

/// A batch whose points lie close together, measured from each stencil's first.
struct CompactBatch {
  /// The squared radius within which this way is measured to cost no iterations. At 8 times that, they double.
  static constexpr float kReach = 2048;
  /// The variance given to a plane's slope. It is so large that rows all but annihilate planes.
  static constexpr double kSlopeVariance = 1 << 20;

  float y[kMaxStencil * kSupernodeLanes];
  float x[kMaxStencil * kSupernodeLanes];

  /// Returns false if a neighbour is missing, or a point too far. A missing member is put on the first point.
  bool gather(const AnchoredPoint* points, const std::int32_t* stencils, SupernodeShape shape) {
    bool compact = true;
    for (int i = 0; i < shape.size * kSupernodeLanes; ++i) {
      const std::int32_t origin = stencils[i % kSupernodeLanes];
      if (stencils[i] < 0 && i < (shape.size - shape.members) * kSupernodeLanes) return false;
      const AnchoredPoint& point = points[stencils[i] < 0 ? origin : stencils[i]];
      y[i] = static_cast<float>(point.y - points[origin].y);
      x[i] = static_cast<float>(point.x - points[origin].x);
      compact &= y[i] * y[i] + x[i] * x[i] <= kReach;
    }
    return compact;
  }

  /// Twice the kernel, less a multiple of the squared distance, in the order in which `Cholesky` asks for it.
  void tabulate(int size, float* table) const {
    const auto at = [](const float* values, int i, int lane) {
      return load<float, kNarrowBytes>(values + i * kSupernodeLanes + lane);
    };
    for (int top = 0; top < size; top += 4) {
      for (int j = 0; j < top + 4; ++j) {
        for (int k = 0; k < 4 * kSupernodeLanes; k += kNarrowBytes / 4, table += kNarrowBytes / 4) {
          const auto dy = at(y, top, k) - at(y, j, k % kSupernodeLanes);
          const auto dx = at(x, top, k) - at(x, j, k % kSupernodeLanes);
          const auto q = dy * dy + dx * dx;
          store(table, rough_kernel(q));
        }
      }
    }
  }

  // Anchors far away hold a plane only loosely, so they give way to a plane of huge variance, which is less
  // work. Returns false if a member shows that variance, as it does when all the points before it are collinear.
  bool factor(const StencilLanes& lanes, const float* table, const Cholesky<double>& cholesky) const {
    Doubles down[kMaxStencil];
    Doubles across[kMaxStencil];
    for (int i = 0; i < lanes.shape.size; ++i) {
      down[i] = widened(y + i * kSupernodeLanes + lanes.first);
      across[i] = widened(x + i * kSupernodeLanes + lanes.first);
    }
    table += lanes.first - kSupernodeLanes;
    const auto entry = [&](int i, int j) {
      return 0.5 * widened(table += kSupernodeLanes) +
             kSlopeVariance * (down[i] * down[j] + across[i] * across[j] + kReach);
    };
    cholesky.decompose(entry, kLeastPivot);
    bool held = true;
    for (int i = lanes.shape.size - lanes.shape.members; i < lanes.shape.size; ++i) {
      const Doubles inverse = cholesky.panel(i)[4 * i + i % 4];
      for (int lane = 0; lane < kLanes<double>; ++lane) held &= inverse[lane] * inverse[lane] * 16 * kReach > 1;
    }
    return held;
  }
};

// With L L^T the matrix of a stencil, row i of the inverse of L is the error of the best prediction of point i from
// those before it, scaled to unit variance.
void write_rows(const StencilLanes& lanes, const Cholesky<double>& cholesky, float* rows) {
  const int neighbours = lanes.shape.size - lanes.shape.members;
  rows += lanes.first;
  for (int even = neighbours / 2 * 2; even < lanes.shape.size; even += 2) {
    Doubles pair[2 * kMaxStencil];
    cholesky.invert_pair(even, pair);
    for (int row = max(even, neighbours); row < even + 2; ++row) {
      Doubles present = {};
      for (int lane = 0; lane < kLanes<double>; ++lane) present[lane] = lanes.index(row, lane) >= 0;
      for (int i = 0; i <= row; ++i, rows += kSupernodeLanes) {
        const Doubles value = present > 0 ? pair[2 * i + row - even] : Doubles{};
        store(rows, __builtin_convertvector(value, Vector<float, kVectorBytes / 2>));
      }
    }
  }
}

void inverse_factor(const AnchoredPoint* points, const std::int32_t* stencils, SupernodeShape shape, float* rows,
                    double* scratch) {
  ONDELET_ASSERT(shape.size % 4 == 0 && shape.members < shape.size && shape.size <= kMaxStencil);
  const Cholesky<double> cholesky{reinterpret_cast<Doubles*>(scratch), shape.size};
  auto* table = reinterpret_cast<float*>(scratch + 4 * shape.size * (shape.size + 4));
  CompactBatch batch;
  // All lanes of a batch go the same way, so that the result does not depend on the width of a vector.
  bool compact = batch.gather(points, stencils, shape);
  if (compact) batch.tabulate(shape.size, table);
  for (int first = 0; compact && first < kSupernodeLanes; first += kLanes<double>) {
    compact = batch.factor({points, stencils, shape, first}, table, cholesky);
    write_rows({points, stencils, shape, first}, cholesky, rows);
  }
  for (int first = 0; !compact && first < kSupernodeLanes; first += kLanes<double>) {
    factor_anchored({points, stencils, shape, first}, cholesky);
    write_rows({points, stencils, shape, first}, cholesky, rows);
  }
}

void precondition(const std::int32_t* stencils, SupernodeShape shape, const float* rows, const float* residual,
                  double* result) {
  using Part = Vector<float, kNarrowBytes>;
  const int count = shape.size * kSupernodeLanes;
  alignas(32) float local[kMaxStencil * kSupernodeLanes];
  alignas(32) float sums[kMaxStencil * kSupernodeLanes];
  for (int i = 0; i < count; ++i) {
    local[i] = residual[stencils[i]];
    sums[i] = 0;
  }
  for (int length = count - (shape.members - 1) * kSupernodeLanes; length <= count;
       rows += length, length += kSupernodeLanes) {
    for (int lane = 0; lane < kSupernodeLanes; lane += kNarrowBytes / 4) {
      const auto term = [&](int i) {
        return load<float, kNarrowBytes>(rows + i) * load<float, kNarrowBytes>(local + i);
      };
      constexpr int kNext = kSupernodeLanes;
      Part innovation = {};
      int i = lane;
      for (; i + 3 * kNext < length; i += 4 * kNext) {
        innovation += (term(i) + term(i + kNext)) + (term(i + 2 * kNext) + term(i + 3 * kNext));
      }
      for (; i < length; i += kNext) innovation += term(i);
#pragma GCC unroll 4
      for (i = lane; i < length; i += kNext) {
        __builtin_prefetch(rows + 2 * length + i);
        store(sums + i, load<float, kNarrowBytes>(sums + i) + load<float, kNarrowBytes>(rows + i) * innovation);
      }
    }
  }
  for (int i = 0; i < count; ++i) result[stencils[i]] += sums[i];
}

struct PatchLanes {
  Floats y[kMaxPatchKnots], x[kMaxPatchKnots], values[kMaxPatchKnots], present[kMaxPatchKnots];
  Floats level, slope_y, slope_x;
};

// Takes out the least-squares plane, which the kernel alone would not reproduce. Collinear knots get no slope across.
void remove_plane(PatchLanes& lanes, int size) {
  Floats sums[4] = {};
  for (int i = 0; i < size; ++i) {
    sums[0] += lanes.present[i];
    sums[1] += lanes.y[i];
    sums[2] += lanes.x[i];
    sums[3] += lanes.values[i];
  }
  const Floats mean_y = sums[1] / sums[0];
  const Floats mean_x = sums[2] / sums[0];
  const Floats mean = sums[3] / sums[0];
  Floats moments[5] = {splat(1e-6F), splat(1e-6F)};
  for (int i = 0; i < size; ++i) {
    const Floats y = (lanes.y[i] - mean_y) * lanes.present[i];
    const Floats x = (lanes.x[i] - mean_x) * lanes.present[i];
    moments[0] += y * y;
    moments[1] += x * x;
    moments[2] += y * x;
    moments[3] += y * (lanes.values[i] - mean);
    moments[4] += x * (lanes.values[i] - mean);
  }
  const Floats determinant = max(moments[0] * moments[1] - moments[2] * moments[2], 1e-4F * moments[0] * moments[1]);
  lanes.slope_y = (moments[1] * moments[3] - moments[2] * moments[4]) / determinant;
  lanes.slope_x = (moments[0] * moments[4] - moments[2] * moments[3]) / determinant;
  lanes.level = mean - lanes.slope_y * mean_y - lanes.slope_x * mean_x;
  for (int i = 0; i < size; ++i) {
    lanes.values[i] -= (lanes.level + lanes.slope_y * lanes.y[i] + lanes.slope_x * lanes.x[i]) * lanes.present[i];
  }
}

// 1 + q ln q - q is the thin-plate kernel made positive definite on a disc (Williams and Fitzgibbon 2007).
void fit_patches(Patch* patches, std::ptrdiff_t count, float* scratch) {
  constexpr float kRounding = 2e-6F;
  for (std::ptrdiff_t first = 0; first < count; first += kLanes<float>) {
    PatchLanes lanes = {};
    int size = 0;
    for (int lane = 0; lane < kLanes<float>; ++lane) {
      const Patch& patch = patches[min(first + lane, count - 1)];
      size = max(size, (patch.count + 3) / 4 * 4);
      for (int i = 0; i < patch.count; ++i) {
        lanes.y[i][lane] = patch.y[i];
        lanes.x[i][lane] = patch.x[i];
        lanes.values[i][lane] = patch.weights[i];
        lanes.present[i][lane] = 1;
      }
    }
    remove_plane(lanes, size);
    const auto entry = [&](int i, int j) {
      const Floats dy = lanes.y[i] - lanes.y[j];
      const Floats dx = lanes.x[i] - lanes.x[j];
      return (rough_kernel(dy * dy + dx * dx) + (i == j ? 1 + kRounding : 1)) * (lanes.present[i] * lanes.present[j]);
    };
    const Cholesky<float> cholesky{reinterpret_cast<Floats*>(scratch), size};
    cholesky.decompose(entry, kRounding);
    cholesky.solve_lower(lanes.values);
    cholesky.solve_upper(lanes.values);
    Floats total = {};
    for (int i = 0; i < size; ++i) total += lanes.values[i];
    for (int lane = 0; lane < kLanes<float> && first + lane < count; ++lane) {
      Patch& patch = patches[first + lane];
      for (int i = 0; i < patch.count; ++i) patch.weights[i] = lanes.values[i][lane];
      patch.level = lanes.level[lane] + total[lane];
      patch.slope_y = lanes.slope_y[lane];
      patch.slope_x = lanes.slope_x[lane];
    }
  }
}

inline Floats lane_numbers() {
  constexpr float kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load(kNumbers);
}

void sample_patch(const Patch& patch, const PatchLattice& lattice, float* samples) {
  constexpr int kWidth = kLanes<float>;
  constexpr int kTogether = 2;
  const auto cols = static_cast<float>(lattice.cols);
  for (int first = 0; first < lattice.rows * lattice.cols; first += kTogether * kWidth) {
    Floats y[kTogether];
    Floats x[kTogether];
    Floats sum[kTogether];
    for (int v = 0; v < kTogether; ++v) {
      const Floats index = lane_numbers() + static_cast<float>(first + v * kWidth);
      const auto row =
          __builtin_convertvector(__builtin_convertvector((index + 0.5F) / cols, Vector<std::int32_t>), Floats);
      y[v] = lattice.top + lattice.step * row;
      x[v] = lattice.left + lattice.step * (index - row * cols);
      sum[v] = patch.level + patch.slope_y * y[v] + patch.slope_x * x[v];
    }
    for (int i = 0; i < patch.count; ++i) {
      for (int v = 0; v < kTogether; ++v) {
        const Floats dy = y[v] - patch.y[i];
        const Floats dx = x[v] - patch.x[i];
        sum[v] += patch.weights[i] * rough_kernel(dy * dy + dx * dx);
      }
    }
    for (int v = 0; v < kTogether; ++v) store(samples + first + v * kWidth, sum[v]);
  }
}

void stamp_patch(const Patch& patch, const PatchLattice& lattice, const float* const* stamps, float* samples) {
  constexpr int kWidth = kLanes<float>;
  constexpr int kTogether = 6;
  for (int left = 0; left < lattice.cols; left += kWidth) {
    const Floats x = lattice.left + lattice.step * (lane_numbers() + static_cast<float>(left));
    const auto inside = lane_numbers() < static_cast<float>(lattice.cols - left);
    for (int top = 0; top < lattice.rows; top += kTogether) {
      Floats sum[kTogether];
      for (int v = 0; v < kTogether; ++v) {
        const float y = lattice.top + lattice.step * static_cast<float>(top + v);
        sum[v] = patch.level + patch.slope_y * y + patch.slope_x * x;
      }
      for (int i = 0; i < patch.count; ++i) {
        const float* stamp = stamps[i] + top * kStampStride + left;
        for (int v = 0; v < kTogether; ++v) sum[v] += patch.weights[i] * load(stamp + v * kStampStride);
      }
      for (int v = 0; v < kTogether; ++v) {
        if (top + v >= lattice.rows) continue;
        float* target = samples + (top + v) * lattice.cols + left;
        store(target, inside ? sum[v] : load(target));
      }
    }
  }
}

}  // namespace

template <>
const ThinPlateKernels& compiled<ThinPlateKernels, kTarget>() {
  static constexpr ThinPlateKernels kKernels{inverse_factor, precondition, fit_patches, sample_patch, stamp_patch};
  return kKernels;
}

}  // namespace ondelet::kernels
