#pragma once

// The constants that shape the exact coder's streams: see docs/format/exact.md. Stored files depend on each of them.

#include <cstddef>

namespace ondelet::codec::exact {

constexpr std::ptrdiff_t kTileSide = 512;
constexpr std::ptrdiff_t kChannelsInPiece = 16;
constexpr std::ptrdiff_t kMaxRun = 8;
constexpr std::ptrdiff_t kMaxFoldedRun = 4096;
/// When images of one channel and so few columns are folded, their columns become channels.
constexpr std::ptrdiff_t kMaxColsAsChannels = 4;

/// A piece's first byte.
enum class PieceMethod { stored, patterns, learning_fast, learning_default, learning_best };

/// A learning method's place in `predictor::kModelConfigs`.
constexpr int config_of(PieceMethod learning) {
  return static_cast<int>(learning) - static_cast<int>(PieceMethod::learning_fast);
}

namespace predictor {

/// The rows of a stripe, which are coded at once.
constexpr int kRows = 16;
/// The columns by which a row trails the one above.
constexpr int kLag = 3;
constexpr int kRowsAbove = 3;

/// The sizes of one learning model.
struct ModelConfig {
  int taps;
  /// Steps from one refit of the taps' weights to the next.
  int fit_period;
  /// The network's inputs, beside the three that all have: near samples, signed errors, the sizes of the first few of
  /// those, pools of four errors, and either no extras or four.
  int values;
  int errors;
  int sizes;
  int pools;
  int extras;
  /// The units of the hidden layers; the second or both may be missing.
  int first_layer;
  int second_layer;
  int components;
};

/// By `config_of`.
constexpr int kModelConfigCount = 3;
constexpr ModelConfig kModelConfigs[kModelConfigCount] = {
    {6, 3, 0, 2, 0, 3, 0, 0, 0, 1}, {14, 1, 6, 9, 4, 6, 4, 32, 0, 2}, {24, 1, 10, 15, 7, 9, 4, 64, 32, 3}};
constexpr ModelConfig kLargest = kModelConfigs[kModelConfigCount - 1];

}  // namespace predictor
}  // namespace ondelet::codec::exact
