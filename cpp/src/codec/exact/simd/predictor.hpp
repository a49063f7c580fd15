#pragma once

// The arithmetic of the exact coder's learning model. Sixteen rows are coded at once, one in each lane, each row
// trailing the one above. docs/format/exact.md gives every operation, since their order is part of the format.

#include <cstdint>

#include "codec/exact/format.hpp"

namespace ondelet::codec::exact::predictor {

constexpr int input_count(ModelConfig config) {
  return 3 + config.values + config.errors + config.sizes + config.pools + config.extras;
}
constexpr int output_count(ModelConfig config) { return 3 * config.components - 1; }
/// The weights of one output. Without hidden layers, the inputs are padded with zeros.
constexpr int last_layer(ModelConfig config) {
  return config.second_layer > 0 ? config.second_layer : config.first_layer > 0 ? config.first_layer : kRows;
}
constexpr int weight_count(ModelConfig config) {
  return (input_count(config) + config.second_layer) * config.first_layer + last_layer(config) * output_count(config);
}

template <class T>
struct alignas(64) Lanes {
  T lane[kRows];
};
using Floats = Lanes<float>;
using Integers = Lanes<std::int32_t>;

/// What one step sees of a plane: the rows above the stripe, its own, and one below.
struct Column {
  static constexpr int kHeight = kRowsAbove + kRows + 1;
  std::uint32_t value[kHeight];
  /// The value less its final prediction.
  float error[kHeight];
};

/// A stripe of a plane, stored skewed: pixel x of lane i is in `columns[x + kLag * i]`.
struct Stripe {
  /// The pixels in each lane's row, and the fewest in any.
  Integers widths;
  int least_width;
  bool is_top;
  Column* columns;
};

/// Where each input lies at step 0, in the stripe being coded or in those it is predicted from.
struct Sources {
  static constexpr int kMaxPlanes = 4;
  struct Tap {
    const std::uint32_t* value;
    int plane;
  };
  int plane_count;
  /// The left neighbour in each plane, the stripe's own first.
  const std::uint32_t* wests[kMaxPlanes];
  Tap taps[kLargest.taps];
  const std::uint32_t* values[kLargest.values];
  const float* errors[kLargest.errors];
  const float* pools[kLargest.pools][4];
};

/// Each lane's weighted least-squares fit of a pixel to its taps.
struct Regression {
  /// The lower triangle of the moments of the taps and, last, the pixel.
  Floats moments[(kLargest.taps + 1) * (kLargest.taps + 2) / 2];
  Floats weights[kLargest.taps];
  Floats slow_weights[kLargest.taps];
  /// The mean size of recent errors.
  Floats slow_scale;
};

struct alignas(64) Network {
  /// Layer by layer, a row for each output.
  float weights[weight_count(kLargest)];
  float gradients[weight_count(kLargest)];
  float mean_squares[weight_count(kLargest)];
};

/// Values are coded in bins of 2^shift, counted from the prediction's. The two farthest bins are escapes.
constexpr int kFarthestBin = 2047;
constexpr int kTotalBits = 24;
/// A plane whose symbols pass this is taken modulo 2^32, with no ends.
constexpr std::uint32_t kMaxBounded = (1U << 29) - 1;

/// The distribution of each lane's value.
struct Mixture {
  Floats shares[kLargest.components];
  /// In bins, from the lower edge of bin 0.
  Floats means[kLargest.components];
  Floats sharpness[kLargest.components];
  /// The first value of bin 0.
  Lanes<std::uint32_t> origin;
  Integers shift;
  Integers first_bin;
  Integers last_bin;
};

/// One plane's part in a step, and all that passes from one kernel to the next.
struct PredictorState {
  Stripe stripe;
  Sources sources;
  Regression* regression;
  Network* network;
  std::uint32_t maximum;

  /// All ones in the lanes that have a pixel to code. `predict` sets it; its caller then clears the holes.
  Integers present;
  Mixture mixture;
  /// Each value's bin and its interval of 2^kTotalBits.
  Integers bins;
  Integers starts;
  Integers ends;
  /// Where the range decoders stand.
  Integers points;

  /// The taps and, last, the pixel, each measured from its plane's midpoint.
  Floats taps[kLargest.taps + 1];
  /// Halfway from the left neighbour to the one above, from the left neighbour.
  Floats midpoint;
  /// The local size of the errors.
  Floats scale;
  /// The mixture's mean, from the left neighbour; and `scale` in bins.
  Floats mean;
  Floats scale_in_bins;
  Floats inputs[input_count(kLargest)];
  Floats first_layer[kLargest.first_layer];
  Floats second_layer[kLargest.second_layer];
  /// The network's outputs, and then the code length's slope in each.
  Floats outputs[output_count(kLargest)];
};

struct ModelKernels {
  /// Sets `present` and the mixture for column `t`.
  void (*predict)(PredictorState& state, int t);
  /// For a decoder: finds the bins whose intervals hold the points, and puts their first values in column `t`.
  void (*locate)(PredictorState& state, int t);
  /// Given the values of column `t`, sets their bins, intervals and slopes.
  void (*measure)(PredictorState& state, int t);
  /// Adds the slopes to the network's gradients.
  void (*backpropagate)(PredictorState& state);
  /// Given the values of column `t`, records their errors, fills its holes, pads it and refits the regression.
  void (*update)(PredictorState& state, int t);
  /// Moves each weight against its gradient, scaled by its root mean square, and clears the gradients.
  void (*descend)(Network& network, float rate, float forgetting);
};

struct Kernels {
  ModelKernels configs[kModelConfigCount];
  /// Gives the places of column `t` that lie outside the plane a neighbour's value and error.
  void (*pad)(const Stripe& stripe, int t);
};

}  // namespace ondelet::codec::exact::predictor
