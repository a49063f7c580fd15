#include "codec/fastest/enc/simd/residuals.hpp"

#include "codec/fastest/simd/contexts.hpp"
#include "codec/fastest/simd/taps.hpp"

namespace ondelet::kernels {
namespace fastest {
namespace {

template <class T>
void fill_absent(const KeyPlane<T>& plane) {
  const std::ptrdiff_t cols = plane.cols;
  for (std::ptrdiff_t x = 0; x < cols; ++x) {
    if (plane.absent[x] != 0) plane.keys[x] = x == 0 ? 0 : plane.keys[x - 1];
  }
  for (std::ptrdiff_t y = 1; y < plane.rows; ++y) {
    T* __restrict const row = plane.keys + y * cols;
    const T* __restrict const above = row - cols;
    const std::uint8_t* __restrict const absent = plane.absent + y * plane.pitch;
    for (std::ptrdiff_t x = 0; x < cols; ++x) row[x] ^= (row[x] ^ above[x]) & static_cast<T>(0 - absent[x]);
  }
}

template <class T>
void find_residuals(const KeyPlane<T>& given, const Predictor& predictor) {
  using V = Lanes<T>;
  using Signed = typename Taps<T>::Signed;
  const KeyPlane<T> plane = given;
  if (plane.absent != nullptr) fill_absent(plane);
  const Taps<T> taps(plane, predictor);
  const std::ptrdiff_t cols = plane.cols;
  const std::ptrdiff_t padded = (cols + kBlockCols - 1) / kBlockCols * kBlockCols;
  const Lanes<Signed> lanes = lane_numbers<Signed>();

  plane.residuals[0] = plane.keys[0] - plane.corner;
  for (std::ptrdiff_t x = 1; x < cols; ++x) {
    plane.residuals[x] = plane.keys[x] - plane.keys[x - 1] - taps.edge_change(x, 1);
  }
  for (std::ptrdiff_t x = cols; x < padded; ++x) plane.residuals[x] = 0;
  for (std::ptrdiff_t x = 0; plane.absent != nullptr && x < cols; ++x) plane.residuals[x] &= plane.absent[x] - 1;

  for (std::ptrdiff_t y = 1; y < plane.rows; ++y) {
    const T* const row = plane.keys + y * cols;
    const T* const above = row - cols;
    const T* const second = y > 1 ? above - cols : above;
    const std::uint8_t* const absent = plane.absent == nullptr ? nullptr : plane.absent + y * plane.pitch;
    T* const residuals = plane.residuals + y * plane.pitch;
    for (std::ptrdiff_t x = 0; x < padded; x += kCount<T>) {
      const V n = load_lanes(above + x);
      const V w = load_lanes(row + x - 1);
      V ne = load_lanes(above + x + 1);
      V ww = load_lanes(row + x - 2);
      V kept = absent == nullptr ? ~V{} : widen_bytes<T>(absent + x) - 1;
      if (x == 0) ww = lanes == 1 ? w : ww;
      if (x + kCount<T> >= cols) {
        const auto last = static_cast<Signed>(cols - 1 - x);
        ne = lanes == last ? n : ne;
        kept &= bit_cast<V>(lanes <= last);
      }
      const V change =
          taps.change(taps.outside(y * cols + x), w, ne, load_lanes(above + x - 1), ww, load_lanes(second + x), n);
      store(residuals + x, (load_lanes(row + x) - n - change) & kept);
    }
    residuals[0] = absent != nullptr && absent[0] != 0 ? 0 : row[0] - above[0] - taps.edge_change(y * cols, cols);
  }
}

// A residual r costs about log(|r| + c), where c follows how lively its surroundings are. The least-squares problem
// with the same gradient weighs it by 1 / (|r| + c)^2, roughly.
void moments(const FitPoints& points, const float* weights, float* errors, float* moments) {
  using Floats = Lanes<float>;
  constexpr int kStep = kCount<float>;
  constexpr int kParts = FitPoints::kLanes / kStep;
  const auto size = [](Floats value) { return bit_cast<Floats>(bit_cast<Lanes<std::int32_t>>(value) & INT32_MAX); };
  const int taps = points.taps;
  const int count = points.count;
  alignas(64) float shares[FitPoints::kMax];
  alignas(64) float weighted[FitPoints::kMax];
  for (int i = 0; i < count; i += kStep) {
    Floats error = load_lanes(points.rows[taps] + i);
    for (int tap = 0; tap < taps; ++tap) error -= weights[tap] * load_lanes(points.rows[tap] + i);
    store(errors + i, size(error));
    const Floats spread = size(load_lanes(points.rows[0] + i)) + size(load_lanes(points.rows[1] + i)) +
                          size(load_lanes(points.rows[2] + i));
    const Floats scale = size(error) + 0.25F * spread + 4;
    store(shares + i, 1.0F / (scale * scale));
  }
  for (int a = 0; a < taps; ++a) {
    for (int i = 0; i < count; i += kStep) store(weighted + i, load_lanes(shares + i) * load_lanes(points.rows[a] + i));
    // Four sums at a time do not wait for each other. Those past the last row are of no use.
    for (int b = a; b <= taps; b += 4) {
      Floats sums[4][kParts] = {};
      const float* rows[4];
      for (int k = 0; k < 4; ++k) rows[k] = points.rows[min(b + k, taps)];
      for (int i = 0; i < count; i += FitPoints::kLanes) {
        for (int part = 0; part < kParts; ++part) {
          const int at = i + part * kStep;
          for (int k = 0; k < 4; ++k) sums[k][part] += load_lanes(weighted + at) * load_lanes(rows[k] + at);
        }
      }
      for (int k = 0; k < 4 && b + k <= taps; ++k) {
        float each[FitPoints::kLanes];
        __builtin_memcpy(each, sums[k], sizeof each);
        moments[a * (kMaxTaps + 1) + b + k] =
            ((each[0] + each[4]) + (each[1] + each[5])) + ((each[2] + each[6]) + (each[3] + each[7]));
      }
    }
  }
}

template <class T>
constexpr ResidualKernels<T> kKernels{find_residuals<T>};
constexpr FitKernels kFitKernels{moments};

}  // namespace
}  // namespace fastest

template <>
const fastest::ResidualKernels<std::uint16_t>& compiled<fastest::ResidualKernels<std::uint16_t>, kTarget>() {
  return fastest::kKernels<std::uint16_t>;
}

template <>
const fastest::ResidualKernels<std::uint32_t>& compiled<fastest::ResidualKernels<std::uint32_t>, kTarget>() {
  return fastest::kKernels<std::uint32_t>;
}

template <>
const fastest::FitKernels& compiled<fastest::FitKernels, kTarget>() {
  return fastest::kFitKernels;
}

}  // namespace ondelet::kernels
