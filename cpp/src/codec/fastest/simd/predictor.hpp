#pragma once

// The exact coder's linear predictor, for keys of type T, which is uint16_t or uint32_t. All its arithmetic wraps
// around in T, so any weights give an exact round trip:
//
//     prediction = N + (signed(sum of weight * tap + 2^shift / 2) >> shift)
//
//           NN            The first five taps are W, NE, NW, WW and NN, each less N.
//        NW N  NE         Each reference, a plane that is already known, adds its own centre, W and NW, less its N.
//     WW W  ?             Positions outside the plane move to its nearest edge.
//
// In the first row W takes the place of N, and there and in the first column only the references' centres count.

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels::fastest {

constexpr int kOwnTaps = 5;
constexpr int kReferenceTaps = 3;
constexpr int kMaxReferences = 2;
constexpr int kMaxTaps = kOwnTaps + kMaxReferences * kReferenceTaps;

struct Predictor {
  int shift = 0;
  std::int16_t weights[kMaxTaps] = {};
};

/// Kernels read so many elements before and after a plane, and ignore them.
constexpr int kPlaneMargin = 64;

/// One image of one channel. Its keys and references have no gaps between rows.
template <class T>
struct KeyPlane {
  int rows;
  int cols;
  T* keys;
  /// The prediction of the first key.
  T corner;
  int reference_count;
  const T* references[kMaxReferences];
  T* residuals;
  /// Null, or 1 for each key that is not coded, and repeats N. It has the residuals' pitch.
  const std::uint8_t* absent;
  std::ptrdiff_t pitch;
};

/// The most rows that are reconstructed at once. That many rows below the residuals are read, and ignored.
constexpr int kStripeRows = 16;
constexpr int kStripeMargin = 48;

template <class T>
struct PredictorKernels {
  /// From residuals to keys. `stripes` has 3 kStripeRows + 2 rows of cols + 2 kStripeMargin elements.
  void (*reconstruct)(const KeyPlane<T>& plane, const Predictor& predictor, T* stripes);
};

}  // namespace ondelet::kernels::fastest
