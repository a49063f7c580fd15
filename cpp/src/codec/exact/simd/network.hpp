#pragma once

// A small ReLU network that learns while it runs. Unit 0 of each layer is held at 1, and serves as the next one's bias.

#include "codec/exact/simd/lanes.hpp"

namespace ondelet::codec::exact::predictor {

/// Hands `finish` each register of the product of a (rows × depth, with these strides) and b (depth × cols). Every
/// sum runs in the order of depth, whatever the width of a register.
template <int rows, int depth, int cols, int row_stride, int depth_stride, class Finish>
static inline void multiply(const float* a, const float* b, Finish finish) {
  constexpr int kBlock = rows % 8 == 0 ? 8 : rows;
#pragma GCC unroll 1
  for (int col = 0; col < cols; col += kWidth) {
#pragma GCC unroll 1
    for (int row = 0; row < rows; row += kBlock) {
      Float sums[kBlock];
      const float* const block = a + row * row_stride;
#pragma GCC unroll 8
      for (int i = 0; i < kBlock; ++i) sums[i] = block[i * row_stride] * load(b + col);
#pragma GCC unroll 2
      for (int k = 1; k < depth; ++k) {
        const Float factor = load(b + k * cols + col);
#pragma GCC unroll 8
        for (int i = 0; i < kBlock; ++i) sums[i] += block[i * row_stride + k * depth_stride] * factor;
      }
#pragma GCC unroll 8
      for (int i = 0; i < kBlock; ++i) finish(row + i, col, sums[i]);
    }
  }
}

static inline const float* flat(const Floats* rows) { return reinterpret_cast<const float*>(rows); }

/// The lower or upper halves of two registers, interleaved.
template <int half, int... lane>
static inline Float zipped(Float a, Float b) {
  if constexpr (sizeof...(lane) < kWidth) {
    return zipped<half, lane..., sizeof...(lane)>(a, b);
  } else {
    return __builtin_shufflevector(a, b, (half * kWidth / 2 + lane / 2 + lane % 2 * kWidth)...);
  }
}

/// From a row for each unit to a row for each lane.
template <int units>
static inline void transpose(const Floats* source, float* target) {
  for (int unit = 0; unit < units; unit += kWidth) {
    for (int first = 0; first < kRows; first += kWidth) {
      Float rows[2][kWidth];
#pragma GCC unroll 16
      for (int i = 0; i < kWidth; ++i) rows[0][i] = get(source[unit + i], first);
      constexpr int kRounds = __builtin_ctz(kWidth);
#pragma GCC unroll 4
      for (int round = 0; round < kRounds; ++round) {
        const Float* const from = rows[round % 2];
#pragma GCC unroll 8
        for (int i = 0; i < kWidth / 2; ++i) {
          rows[1 - round % 2][2 * i] = zipped<0>(from[i], from[i + kWidth / 2]);
          rows[1 - round % 2][2 * i + 1] = zipped<1>(from[i], from[i + kWidth / 2]);
        }
      }
#pragma GCC unroll 16
      for (int i = 0; i < kWidth; ++i) store(target + (first + i) * units + unit, rows[kRounds % 2][i]);
    }
  }
}

template <int inputs, int outputs, bool hidden, int stride = inputs>
static void run_layer(const float* weights, const Floats* in, Floats* out) {
  multiply<outputs, inputs, kRows, stride, 1>(weights, flat(in), [out](int unit, int first, Float sum) {
    put(out[unit], first, hidden ? at_least(sum, 0) : sum);
  });
  for (int first = 0; hidden && first < kRows; first += kWidth) put(out[0], first, splat(1.0F));
}

/// Adds to a layer's gradients and, where its inputs are hidden units, replaces them by their own slopes.
template <int inputs, int outputs, bool hidden>
static void learn_layer(const float* weights, float* gradients, Floats* in, const Floats* slopes) {
  alignas(64) float by_lane[kRows * inputs];
  transpose<inputs>(in, by_lane);
  multiply<outputs, kRows, inputs, kRows, 1>(flat(slopes), by_lane, [gradients](int unit, int input, Float sum) {
    float* const gradient = gradients + unit * inputs + input;
    store(gradient, load(gradient) + sum);
  });
  if constexpr (hidden) {
    multiply<inputs, outputs, kRows, 1, inputs>(weights, flat(slopes), [in](int unit, int first, Float sum) {
      put(in[unit], first, masked(sum, get(in[unit], first) > 0));
    });
    in[0] = {};
  }
}

template <int config>
struct Layers {
  static constexpr ModelConfig kConfig = kModelConfigs[config];
  static constexpr int kInputs = input_count(kConfig);
  static constexpr int kFirst = kConfig.first_layer;
  static constexpr int kSecond = kConfig.second_layer;
  static constexpr int kLast = last_layer(kConfig);
  static constexpr int kOutputs = output_count(kConfig);
  static constexpr int kSecondAt = kInputs * kFirst;
  static constexpr int kOutputsAt = kSecondAt + kFirst * kSecond;
  static constexpr int kWeights = weight_count(kConfig);
  static_assert((kFirst == 0 ? kInputs <= kRows : kInputs % kRows == 0) && kFirst % kRows == 0 && kSecond % kRows == 0);
};

template <int config>
static inline void run_network(PredictorState& state) {
  using L = Layers<config>;
  const float* const weights = state.network->weights;
  if constexpr (L::kFirst == 0) {
    run_layer<L::kInputs, L::kOutputs, false, L::kLast>(weights, state.inputs, state.outputs);
  } else {
    run_layer<L::kInputs, L::kFirst, true>(weights, state.inputs, state.first_layer);
    if constexpr (L::kSecond > 0) {
      run_layer<L::kFirst, L::kSecond, true>(weights + L::kSecondAt, state.first_layer, state.second_layer);
    }
    const Floats* const last = L::kSecond > 0 ? state.second_layer : state.first_layer;
    run_layer<L::kLast, L::kOutputs, false>(weights + L::kOutputsAt, last, state.outputs);
  }
}

template <int config>
static void backpropagate(PredictorState& state) {
  using L = Layers<config>;
  const float* const weights = state.network->weights;
  float* const gradients = state.network->gradients;
  if constexpr (L::kFirst == 0) {
    learn_layer<L::kLast, L::kOutputs, false>(weights, gradients, state.inputs, state.outputs);
  } else {
    Floats* const last = L::kSecond > 0 ? state.second_layer : state.first_layer;
    learn_layer<L::kLast, L::kOutputs, true>(weights + L::kOutputsAt, gradients + L::kOutputsAt, last, state.outputs);
    if constexpr (L::kSecond > 0) {
      learn_layer<L::kFirst, L::kSecond, true>(weights + L::kSecondAt, gradients + L::kSecondAt, state.first_layer,
                                               last);
    }
    learn_layer<L::kInputs, L::kFirst, false>(weights, gradients, state.inputs, state.first_layer);
  }
}

template <int config>
static void descend(Network& network, float rate, float forgetting) {
  // Without it, the faint gradients of a flat area would move the weights as far as any others.
  constexpr float kFloor = 0x1p-7F;
  for (int i = 0; i < Layers<config>::kWeights; i += kWidth) {
    const Float gradient = load(network.gradients + i);
    Float mean_square = load(network.mean_squares + i);
    mean_square += (gradient * gradient + kFloor - mean_square) * forgetting;
    // Within 4% of the reciprocal of the square root.
    const auto inverse_root = bit_cast<Float>(0x5F37642F - (bit_cast<Int>(mean_square) >> 1));
    store(network.weights + i, load(network.weights + i) - gradient * rate * inverse_root);
    store(network.mean_squares + i, mean_square);
    store(network.gradients + i, Float{});
  }
}

}  // namespace ondelet::codec::exact::predictor
