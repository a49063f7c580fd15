#include "spline/simd/thin_plate.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using Doubles = Vector<double>;
using Floats = Vector<float>;

// Both logarithms split off a power of two, leaving a factor between sqrt(1/2) and sqrt(2). They are finite at zero.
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

/// q ln q - q, with a least-squares polynomial for the logarithm that is good to 2e-6.
inline Floats patch_kernel(Floats q) {
  using Bits = Vector<std::int32_t>;
  const Bits exponent = (bit_cast<Bits>(q) - 0x3F3504F3) >> 23;
  const Floats t = bit_cast<Floats>(bit_cast<Bits>(q) - (exponent << 23)) - 1;
  const Floats tail = -0.254876077F + t * (0.223277758F - t * 0.1423203F);
  const Floats rest = t * (1.00001441F + t * (-0.499843817F + t * (0.332240045F + t * tail)));
  return q * (__builtin_convertvector(exponent, Floats) * 0.69314718F - 1 + rest);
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

  void eliminate(V* rows, const V* above, int left, T least_pivot) const {
    V tile[4][4];
    for (int k = 0; k < 16; ++k) tile[k / 4][k % 4] = rows[4 * left + k];
    for (int k = 0; k < 4 * left; k += 4) {
#pragma GCC unroll 16
      for (int i = 0; i < 16; ++i) tile[i / 4][i % 4] -= above[k + i / 4] * rows[k + i % 4];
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
};

void inverse_factor(const AnchoredPoint* points, const std::int32_t* stencils, std::ptrdiff_t count, float* rows) {
  struct Points {
    Doubles y, x, barycentric[3], pull[3], present;
  };
  Points local[kStencil];
  Doubles storage[kStencil * (kStencil + 4) / 2];
  const Cholesky<double> cholesky{storage, kStencil};
  for (std::ptrdiff_t first = 0; first < count; first += kLanes<double>) {
    for (int lane = 0; lane < kLanes<double>; ++lane) {
      const std::int32_t* stencil = stencils + min(first + lane, count - 1) * kStencil;
      for (int i = 0; i < kStencil; ++i) {
        const AnchoredPoint& point = points[max(stencil[i], 0)];
        local[i].present[lane] = stencil[i] >= 0;
        local[i].y[lane] = point.y;
        local[i].x[lane] = point.x;
        for (int k = 0; k < 3; ++k) {
          local[i].barycentric[k][lane] = point.barycentric[k];
          local[i].pull[k][lane] = point.pull[k];
        }
      }
    }
    const auto entry = [&](int i, int j) {
      const Points& p = local[i];
      const Points& r = local[j];
      const Doubles q = (p.y - r.y) * (p.y - r.y) + (p.x - r.x) * (p.x - r.x);
      Doubles sum = 0.5 * q * logarithm(q);
      for (int k = 0; k < 3; ++k) sum -= p.barycentric[k] * r.pull[k] + p.pull[k] * r.barycentric[k];
      return sum * (p.present * r.present);
    };
    cholesky.decompose(entry, 1e-3);
    Doubles row[kStencil] = {};
    row[kStencil - 1] += 1;
    cholesky.solve_upper(row);
    for (int lane = 0; lane < kLanes<double> && first + lane < count; ++lane) {
      for (int i = 0; i < kStencil; ++i) rows[(first + lane) * kStencil + i] = static_cast<float>(row[i][lane]);
    }
  }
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
      return (patch_kernel(dy * dy + dx * dx) + (i == j ? 1 + kRounding : 1)) * (lanes.present[i] * lanes.present[j]);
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
        sum[v] += patch.weights[i] * patch_kernel(dy * dy + dx * dx);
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
  static constexpr ThinPlateKernels kKernels{inverse_factor, fit_patches, sample_patch, stamp_patch};
  return kKernels;
}

}  // namespace ondelet::kernels
