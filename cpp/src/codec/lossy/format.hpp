#pragma once

// The constants that shape the lossy coder's streams: see docs/format/lossy.md. Stored files depend on each of them.

namespace ondelet::codec::lossy {

/// The trained model that a stream names. The first three are those of version 0, which is only decoded.
enum class ModelId { fast_0 = 0, normal_0 = 1, best_0 = 2, fast = 3, normal = 4, best = 5 };
constexpr int kModelIdBits = 5;

/// The columns that go through the lossy coder's kernels together.
constexpr int kStrip = 16;

/// A block is one strip over this many diagonals.
constexpr int kBlockDiagonals = 16;

/// That a band is empty, in 65536ths: at first or after a band with values, and after an empty one.
constexpr unsigned kEmptyBandProbabilities[] = {8192, 49152};

/// Trellis-coded quantisation runs down each column. In units of the step, even states rebuild index k at 2k and odd
/// states at 2k - sgn k. The next state is (state >> 1) ^ (state odd ? feedback : 0) ^ (k odd ? input : 0).
struct Trellis {
  int states = 1;
  int feedback = 0;
  int input = 0;
};

/// The one-dimensional codes of Ungerboeck (1987), after the single state of a plain quantiser.
constexpr Trellis kTrellises[] = {{1, 0, 0}, {8, 5, 2}, {32, 18, 4}};
constexpr int kMaxStates = 32;

/// The network's outputs for one of the two quantisers, which make two groups. Each is 128 + 8 log2 of the odds.
enum Decision { kNonzero, kNegative, kOver1, kOver1Negative, kOver2, kOver2Negative, kOver3, kLarger };

}  // namespace ondelet::codec::lossy
