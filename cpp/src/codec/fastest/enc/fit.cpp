#include "codec/fastest/enc/fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "codec/fastest/enc/simd/residuals.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::fastest {
namespace {

using kernels::fastest::FitPoints;
using kernels::fastest::kMaxTaps;
using kernels::fastest::kOwnTaps;
using kernels::fastest::kReferenceTaps;

using TapWeights = std::array<float, kMaxTaps>;
using Moments = std::array<float, kMaxTaps*(kMaxTaps + 1)>;

/// Where the fit starts, and stays if it has no points.
constexpr TapWeights kUsualWeights = {0.75F, 0.125F, -0.5F};

/// Takes points away from the edges, and passes over those that are absent or flat, which any weights predict.
template <class T>
void collect_points(const std::vector<KeyPlane<T>>& images, FitPoints& points) {
  const Index rows = images[0].rows;
  const Index cols = images[0].cols;
  const int references = images[0].reference_count;
  points.taps = kOwnTaps + references * kReferenceTaps;
  const auto inner = static_cast<Index>(images.size()) * (rows - 1) * std::max<Index>(cols - 3, 0);
  const Index wanted = std::min(inner, std::clamp<Index>(inner / 256, 96, FitPoints::kMax));
  int count = 0;
  for (std::uint32_t i = 0; count < wanted && i < 3 * wanted; ++i) {
    // Three irrational steps spread the points evenly.
    const auto pick = [i](std::uint32_t step, Index choices) {
      return static_cast<Index>(std::uint64_t{i * step + 0x80000000U} * static_cast<std::uint64_t>(choices) >> 32);
    };
    const KeyPlane<T>& image = images[pick(0xD1B54A33, static_cast<Index>(images.size()))];
    const Index y = 1 + pick(0xABC98389, rows - 1);
    const Index x = 2 + pick(0x8CB92BA7, cols - 3);
    if (image.absent != nullptr) {
      const std::uint8_t* const absent = image.absent + y * image.pitch + x;
      const std::uint8_t* const above = absent - image.pitch;
      if ((absent[0] | absent[-1] | absent[-2] | above[-1] | above[0] | above[1] | above[y > 1 ? -image.pitch : 0]) !=
          0)
        continue;
    }
    T seen = 0;
    const auto put = [&](int row, const T* at, Index offset) {
      const auto change = static_cast<T>(at[offset] - at[-cols]);
      points.rows[row][count] = static_cast<float>(static_cast<std::make_signed_t<T>>(change));
      seen |= change;
    };
    const T* const key = image.keys + y * cols + x;
    put(0, key, -1);
    put(1, key, 1 - cols);
    put(2, key, -1 - cols);
    put(3, key, -2);
    put(4, key, y > 1 ? -2 * cols : -cols);
    for (int r = 0; r < references; ++r) {
      const T* const reference = image.references[r] + y * cols + x;
      put(kOwnTaps + r * kReferenceTaps, reference, 0);
      put(kOwnTaps + r * kReferenceTaps + 1, reference, -1);
      put(kOwnTaps + r * kReferenceTaps + 2, reference, -1 - cols);
    }
    const bool is_flat = seen == 0;
    put(points.taps, key, 0);
    count += !is_flat;
  }
  points.count = static_cast<int>(round_up(count, FitPoints::kLanes));
  for (int row = 0; row <= points.taps; ++row)
    std::fill(points.rows[row] + count, points.rows[row] + points.count, 0.0F);
}

/// Gaussian elimination on the upper triangle. A ridge holds weights where they are if the points do not settle them.
void solve_weights(const Moments& moments, int taps, TapWeights& weights) {
  double m[kMaxTaps][kMaxTaps + 1];
  for (int a = 0; a < taps; ++a) {
    std::copy(&moments[a * (kMaxTaps + 1) + a], &moments[a * (kMaxTaps + 1) + taps] + 1, &m[a][a]);
    const double ridge = 0.01 + 2e-6 * m[a][a];
    m[a][a] += ridge;
    m[a][taps] += ridge * weights[a];
  }
  for (int a = 0; a < taps; ++a) {
    if (!(m[a][a] > 0)) return;
    for (int b = a + 1; b < taps; ++b) {
      const double factor = m[a][b] / m[a][a];
      for (int c = b; c <= taps; ++c) m[b][c] -= factor * m[a][c];
    }
  }
  for (int a = taps - 1; a >= 0; --a) {
    double rest = m[a][taps];
    for (int b = a + 1; b < taps; ++b) rest -= m[a][b] * weights[b];
    const double weight = rest / m[a][a];
    weights[a] = static_cast<float>(weight > -7 ? std::min(weight, 7.0) : -7);
  }
}

/// The finest weights at which hardly any prediction overflows the keys' type.
int shift_for(const FitPoints& points, int key_bits) {
  std::array<int, 33> widths{};
  for (int i = 0; i < points.count; ++i) {
    ++widths[bit_width(static_cast<std::uint64_t>(std::abs(points.rows[points.taps][i])))];
  }
  int width = 32;
  for (int beyond = widths[width]; width > 0 && beyond <= points.count / 256; beyond += widths[width]) --width;
  return std::clamp(key_bits - 1 - width, 0, key_bits == 16 ? 7 : 12);
}

}  // namespace

template <class T>
Fit fit_predictor(const std::vector<KeyPlane<T>>& images) {
  FitPoints points;
  collect_points(images, points);
  TapWeights weights = kUsualWeights;
  alignas(64) std::array<float, FitPoints::kMax> errors;
  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds; ++round) {
    Moments moments;
    kernels::active<kernels::fastest::FitKernels>().moments(points, weights.data(), errors.data(), moments.data());
    solve_weights(moments, points.taps, weights);
  }
  Fit fit;
  fit.predictor.shift = shift_for(points, 8 * sizeof(T));
  for (int tap = 0; tap < points.taps; ++tap) {
    fit.predictor.weights[tap] =
        static_cast<std::int16_t>(std::floor(weights[tap] * (1 << fit.predictor.shift) + 0.5F));
  }
  // The mean of the widths is not carried off by a few large errors.
  int widths = 0;
  for (int i = 0; i < points.count; ++i) widths += bit_width(static_cast<std::uint64_t>(errors[i]));
  fit.error_bits = widths / std::max(points.count, 1);
  return fit;
}

template Fit fit_predictor(const std::vector<KeyPlane<std::uint16_t>>& images);
template Fit fit_predictor(const std::vector<KeyPlane<std::uint32_t>>& images);

}  // namespace ondelet::codec::fastest
