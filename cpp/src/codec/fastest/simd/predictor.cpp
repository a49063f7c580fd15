// A key depends on the one before it, so a decoder cannot take a row at once. It takes a stripe of rows on a wavefront
// instead, one lane for each row and each two columns behind the one above:
//
//     row 0   . . . . . . t        At step t, lane l is at column t - 2 l. Its NE is what lane l - 1 made in the
//     row 1   . . . . t            step before, and N and NW are the same from earlier steps. NN is the N that
//     row 2   . . t                lane l - 1 had two steps ago.
//
// A lane outside the plane repeats its last key, which moves those positions to the nearest edge.

#include "codec/fastest/simd/taps.hpp"

namespace ondelet::kernels {
namespace fastest {
namespace {

/// The steps that are transposed at once: each 16 bytes of a vector are a square of their own.
template <class T>
constexpr int kSteps = 16 / sizeof(T);

/// As `Interleave`, within each 16 bytes.
template <int half, int side>
struct Unpack {
  template <int lane, int lanes>
  static constexpr int kSource = lane / side * side + half * side / 2 + lane % side / 2 + lane % 2 * lanes;
};

/// The last lane of the first vector, and then the second but for its last.
struct MoveUp {
  template <int lane, int lanes>
  static constexpr int kSource = lanes - 1 + lane;
};

template <class T>
[[gnu::always_inline]] inline void transpose(Lanes<T>* square) {
  constexpr int kSide = kSteps<T>;
#pragma GCC unroll 4
  for (int round = 1; round < kSide; round *= 2) {
    Lanes<T> next[kSide];
#pragma GCC unroll 4
    for (int i = 0; i < kSide / 2; ++i) {
      next[2 * i] = shuffle<Unpack<0, kSide>>(square[i], square[i + kSide / 2]);
      next[2 * i + 1] = shuffle<Unpack<1, kSide>>(square[i], square[i + kSide / 2]);
    }
#pragma GCC unroll 8
    for (int i = 0; i < kSide; ++i) square[i] = next[i];
  }
}

/// `first` is where lane 0 is, and `skew` the distance from each lane to the next.
template <class T>
[[gnu::always_inline]] inline void read_steps(const T* first, std::ptrdiff_t skew, Lanes<T>* steps) {
#pragma GCC unroll 8
  for (int i = 0; i < kSteps<T>; ++i) {
    if constexpr (kBytes == 16) {
      steps[i] = load_lanes(first + i * skew);
    } else {
      const auto low = bit_cast<Vector<std::uint64_t, 16>>(load<T, 16>(first + i * skew));
      const auto high = bit_cast<Vector<std::uint64_t, 16>>(load<T, 16>(first + (i + kSteps<T>)*skew));
      steps[i] = bit_cast<Lanes<T>>(__builtin_shufflevector(low, high, 0, 1, 2, 3));
    }
  }
  transpose<T>(steps);
}

template <class T>
[[gnu::always_inline]] inline void write_steps(Lanes<T>* steps, T* first, std::ptrdiff_t skew) {
  transpose<T>(steps);
#pragma GCC unroll 8
  for (int i = 0; i < kSteps<T>; ++i) {
    if constexpr (kBytes == 16) {
      store(first + i * skew, steps[i]);
    } else {
      const auto quarters = bit_cast<Vector<std::uint64_t, sizeof steps[i]>>(steps[i]);
      store(first + i * skew, __builtin_shufflevector(quarters, quarters, 0, 1));
      store(first + (i + kSteps<T>)*skew, __builtin_shufflevector(quarters, quarters, 2, 3));
    }
  }
}

/// Rows with margins on both sides. `keys` has the two rows above as well.
template <class T>
struct Stripe {
  std::ptrdiff_t pitch;
  T* keys;
  T* outside;
  T* absent;
};

template <class T, bool referenced, bool masked>
void run_wavefront(const Taps<T>& given_taps, const Stripe<T>& stripe, const T* residuals, std::ptrdiff_t pitch,
                   int rows, int cols, Lanes<T> first_column) {
  using V = Lanes<T>;
  const Taps<T> taps = given_taps;
  const auto [stripe_pitch, keys, outside, absent] = stripe;
  const T* const above = keys - stripe_pitch;
  const T* const second = above - stripe_pitch;
  V w = first_column;
  V ww = w;
  V ne = shuffle<MoveUp>(all(above[0]), w);
  V n = ne;
  V nw = ne;
  for (int t = 0, end = cols + 2 * rows; t < end; t += kSteps<T>) {
    V steps[kSteps<T>];
    V sums[kSteps<T>];
    V holes[kSteps<T>];
    read_steps(residuals + t, pitch - 2, steps);
    if constexpr (referenced) read_steps(outside + t, stripe_pitch - 2, sums);
    if constexpr (masked) read_steps(absent + t, stripe_pitch - 2, holes);
    // At step t + i a lane is in columns 1 to cols - 1 if before < i < after. Far limits are cut to fit any T.
    using Signed = typename Taps<T>::Signed;
    const Lanes<Signed> lags = lane_numbers<Signed>() * 2;
    const Lanes<Signed> before = lags - static_cast<Signed>(min(t, 64));
    const Lanes<Signed> after = static_cast<Signed>(min(cols - t, 64)) + lags;
    const bool inside = t > 2 * kCount<T> && t + kSteps<T> <= cols;
    const auto advance = [&](auto is_inside) {
#pragma GCC unroll 8
      for (int i = 0; i < kSteps<T>; ++i) {
        const V nn = shuffle<MoveUp>(all(second[t + i]), nw);
        nw = n;
        n = ne;
        ne = shuffle<MoveUp>(all(above[t + i + 1]), w);
        V change = steps[i] + taps.change(referenced ? sums[i] : taps.rounding(), w, ne, nw, ww, nn, n);
        if constexpr (masked) change &= holes[i] - 1;
        ww = w;
        const auto step = static_cast<Signed>(i);
        w = decltype(is_inside)::value ? n + change : ((before < step) & (after > step)) ? n + change : w;
        steps[i] = w;
      }
    };
    inside ? advance(std::true_type{}) : advance(std::false_type{});
    write_steps(steps, keys + t, stripe_pitch - 2);
  }
}

template <class T>
void reconstruct(const KeyPlane<T>& plane, const Predictor& predictor, T* memory) {
  constexpr int kRows = kCount<T>;
  const Taps<T> taps(plane, predictor);
  const std::ptrdiff_t cols = plane.cols;
  const std::size_t row_bytes = cols * sizeof(T);
  const auto is_absent = [&](std::ptrdiff_t at) { return plane.absent != nullptr && plane.absent[at] != 0; };

  T last = plane.keys[0] = is_absent(0) ? 0 : static_cast<T>(plane.corner + plane.residuals[0]);
  for (std::ptrdiff_t x = 1; x < cols; ++x) {
    if (!is_absent(x)) last += plane.residuals[x] + taps.edge_change(x, 1);
    plane.keys[x] = last;
  }

  const std::ptrdiff_t pitch = cols + 2 * kStripeMargin;
  T* const keys = memory + 2 * pitch + kStripeMargin;
  const Stripe<T> stripe{pitch, keys, keys + kRows * pitch, keys + 2 * kRows * pitch};
  last = plane.keys[0];
  for (std::ptrdiff_t top = 1; top < plane.rows; top += kRows) {
    const int rows = min<std::ptrdiff_t>(kRows, plane.rows - top);
    __builtin_memcpy(keys - 2 * pitch, plane.keys + max<std::ptrdiff_t>(top - 2, 0) * cols, row_bytes);
    __builtin_memcpy(keys - pitch, plane.keys + (top - 1) * cols, row_bytes);
    keys[cols - pitch] = plane.keys[top * cols - 1];
    T first_column[kRows] = {};
    for (int row = 0; row < rows; ++row) {
      const std::ptrdiff_t y = top + row;
      if (!is_absent(y * plane.pitch)) last += plane.residuals[y * plane.pitch] + taps.edge_change(y * cols, cols);
      first_column[row] = last;
      for (std::ptrdiff_t x = 0; plane.reference_count > 0 && x < cols; x += kRows) {
        store(stripe.outside + row * pitch + x, taps.outside(y * cols + x));
      }
      for (std::ptrdiff_t x = 0; plane.absent != nullptr && x < cols; x += kRows) {
        store(stripe.absent + row * pitch + x, widen_bytes<T>(plane.absent + y * plane.pitch + x));
      }
    }
    const bool referenced = plane.reference_count > 0;
    const auto run = plane.absent != nullptr
                         ? (referenced ? run_wavefront<T, true, true> : run_wavefront<T, false, true>)
                     : referenced ? run_wavefront<T, true, false>
                                  : run_wavefront<T, false, false>;
    run(taps, stripe, plane.residuals + top * plane.pitch, plane.pitch, rows, plane.cols, load_lanes(first_column));
    for (int row = 0; row < rows; ++row)
      __builtin_memcpy(plane.keys + (top + row) * cols, keys + row * pitch, row_bytes);
  }
}

template <class T>
constexpr PredictorKernels<T> kKernels{reconstruct<T>};

}  // namespace
}  // namespace fastest

template <>
const fastest::PredictorKernels<std::uint16_t>& compiled<fastest::PredictorKernels<std::uint16_t>, kTarget>() {
  return fastest::kKernels<std::uint16_t>;
}

template <>
const fastest::PredictorKernels<std::uint32_t>& compiled<fastest::PredictorKernels<std::uint32_t>, kTarget>() {
  return fastest::kKernels<std::uint32_t>;
}

}  // namespace ondelet::kernels
