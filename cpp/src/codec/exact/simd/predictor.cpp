// One step of the learning model codes one pixel in each of sixteen lanes:
//
//  1. `predict`: the regression's weights make a prediction from the taps (regression.hpp). The network is given that
//     and the errors nearby, relative to their local size, and gives a mixture about it (network.hpp, mixture.hpp).
//  2. The range coders write or read each lane's bin. A decoder finds it by `locate`; `measure` gives its interval.
//  3. `update`: the error is recorded for later pixels, and the regression takes the pixel in, weighted by the inverse
//     of its variance.
//  4. At some steps, `backpropagate` and `descend` move the network's weights to shorten the code just written.
//
// Encoder and decoder run the same steps on the same values, so they stay alike only if every CPU rounds alike: no
// operation here may be reordered or fused. A change to any of them needs a new `PieceMethod`.

#include "codec/exact/simd/mixture.hpp"
#include "codec/exact/simd/network.hpp"
#include "codec/exact/simd/regression.hpp"

namespace ondelet::codec::exact::predictor {
namespace {

/// Keeps the moments of a flat area away from denormals, which are slow.
constexpr float kDither = 0x1p-16F;
constexpr float kMinScale = 0.25F;

inline Float scale_at(const PredictorState& state, int t, int first) {
  const auto size = [&](int down, int right) { return size_of(error_near(state.stripe, t, first, down, right)); };
  const Float near = size(0, -1) + size(-1, 0);
  const Float far = (size(-1, -1) + size(-1, 1)) + (size(0, -2) + size(-2, 0));
  return near * 0.1875F + far * 0.09375F + (get(state.regression->slow_scale, first) * 0.25F + kMinScale);
}

/// Sets the network's inputs, and returns the regression's prediction, from the left neighbour.
template <int config>
Float set_inputs(PredictorState& state, int t, int first) {
  constexpr ModelConfig kConfig = kModelConfigs[config];
  const Sources& sources = state.sources;
  const Regression& regression = *state.regression;
  Unsigned wests[Sources::kMaxPlanes];
  Float midpoints[Sources::kMaxPlanes];
  for (int plane = 0; plane == 0 || plane < sources.plane_count; ++plane) {
    wests[plane] = at_step(sources.wests[plane], t, first);
    midpoints[plane] =
        difference(at_step(sources.wests[plane], t + 1 - kLag, first - 1), wests[plane]) * 0.5F + kDither;
  }
  const Float midpoint = midpoints[0];
  Float prediction = midpoint;
  Float slow_prediction = midpoint;
#pragma GCC unroll 24
  for (int i = 0; i < kConfig.taps; ++i) {
    const Sources::Tap& tap = sources.taps[i];
    const Float sample = difference(at_step(tap.value, t, first), wests[tap.plane]) - midpoints[tap.plane];
    put(state.taps[i], first, sample);
    prediction += sample * get(regression.weights[i], first);
    slow_prediction += sample * get(regression.slow_weights[i], first);
  }
  const Float scale = scale_at(state, t, first);
  // Nearly the ratio to the scale for small values, and never beyond 4.
  const auto relative = [scale](Float value) { return value / (scale + size_of(value) * 0.25F); };
  const Float log_scale = rough_log2(scale);
  const Unsigned west = value_near(state.stripe, t, first, 0, -1);
  put(state.midpoint, first, midpoint);
  put(state.scale, first, scale);

  Floats* input = state.inputs;
  const auto add = [&](Float value) { put(*input++, first, value); };
  add(splat(1.0F));
  add(at_most(log_scale, 6) * 0.5F);
  add(rough_log2(get(regression.slow_scale, first) + kMinScale) - log_scale);
  for (int i = 0; i < kConfig.values; ++i) {
    add(relative(difference(at_step(sources.values[i], t, first), west) - prediction));
  }
#pragma GCC unroll 16
  for (int i = 0; i < kConfig.errors; ++i) {
    const Float error = relative(at_step(sources.errors[i], t, first));
    add(error);
    if (i < kConfig.sizes) add(size_of(error));
  }
  for (int i = 0; i < kConfig.pools; ++i) {
    const auto size = [&](int j) { return size_of(at_step(sources.pools[i][j], t, first)); };
    add((rough_log2(((size(0) + size(1)) + (size(2) + size(3))) * 0.25F + kMinScale) - log_scale) * 0.5F);
  }
  if constexpr (kConfig.extras > 0) {
    add(to_float(bit_cast<Int>(west >> 1)) * (4 / (static_cast<float>(state.maximum) + 1)) - 1);
    add(relative(slow_prediction - prediction));
    // Colour mosaics and doubled pixels differ between even and odd places.
    add(to_float((t - kLag * get(kLaneNumbers, first)) & 1) - 0.5F);
    add(to_float(get(kLaneNumbers, first) & 1) - 0.5F);
  }
  return prediction;
}

template <int config>
void predict(PredictorState& state, int t) {
  Floats prediction;
  for (int first = 0; first < kRows; first += kWidth) put(prediction, first, set_inputs<config>(state, t, first));
  run_network<config>(state);
  for (int first = 0; first < kRows; first += kWidth) {
    const Unsigned west = value_near(state.stripe, t, first, 0, -1);
    set_mixture<kModelConfigs[config].components>(state, first, west, get(prediction, first));
    const Int x = t - kLag * get(kLaneNumbers, first);
    put(state.present, first, (x >= 0) & (x < get(state.stripe.widths, first)));
  }
}

void pad(const Stripe& stripe, int t) {
  Column& column = stripe.columns[t];
  const bool at_edge = t < kLag * kRows || t >= stripe.least_width;
  for (int first = 0; at_edge && first < kRows; first += kWidth) {
    const Int x = t - kLag * get(kLaneNumbers, first);
    const Int width = get(stripe.widths, first);
    const auto padded = [&](auto near) {
      const auto beyond = width == 0 ? near(stripe, t, first, -1, 0) : near(stripe, t, first, 0, -1);
      return x < 0 ? near(stripe, t, first, -1, 1) : x < width ? near(stripe, t, first, 0, 0) : beyond;
    };
    store(column.value + kRowsAbove + first, padded(value_near));
    store(column.error + kRowsAbove + first, padded(error_near));
  }
  constexpr int kBelow = kRowsAbove + kRows;
  column.value[kBelow] = stripe.columns[t - kLag].value[kBelow - 1];
  column.error[kBelow] = stripe.columns[t - kLag].error[kBelow - 1];
  for (int row = 0; stripe.is_top && row < kRowsAbove; ++row) {
    column.value[row] = column.value[kRowsAbove];
    column.error[row] = column.error[kRowsAbove];
  }
}

/// A hole takes the mean of two neighbours, so that pixels beyond it have something to go on.
void fill_holes(const Stripe& stripe, int t, int first, Int present) {
  const Unsigned a = value_near(stripe, t, first, 0, -1);
  const Unsigned b = value_near(stripe, t, first, -1, 1);
  const Float error = difference(b, a) * 0.5F;
  store(stripe.columns[t].value + kRowsAbove + first,
        present ? value_near(stripe, t, first, 0, 0) : (a & b) + ((a ^ b) >> 1));
  store(stripe.columns[t].error + kRowsAbove + first, present ? error_near(stripe, t, first, 0, 0) : error);
}

template <int config>
void update(PredictorState& state, int t) {
  constexpr ModelConfig kConfig = kModelConfigs[config];
  Regression& regression = *state.regression;
  Floats importance;
  for (int first = 0; first < kRows; first += kWidth) {
    const Int present = get(state.present, first);
    const Float value = difference(value_near(state.stripe, t, first, 0, 0), value_near(state.stripe, t, first, 0, -1));
    const Float error = value - get(state.mean, first);
    store(state.stripe.columns[t].error + kRowsAbove + first, error);
    if (any(~present)) fill_holes(state.stripe, t, first, present);
    put(state.taps[kConfig.taps], first, value - get(state.midpoint, first));
    const Float scale = get(state.scale, first);
    const Float slow_scale = get(regression.slow_scale, first);
    put(importance, first, masked(1 / (scale * scale + error * error * 0.125F + 1), present));
    put(regression.slow_scale, first, slow_scale + masked((size_of(error) + kDither - slow_scale) * 0.0625F, present));
  }
  pad(state.stripe, t);
  if (t % kConfig.fit_period != 0) return;
  if (t / kConfig.fit_period % 2 == 0) {
    gather_moments<kConfig.taps, true>(regression, state.taps, importance);
  } else {
    gather_moments<kConfig.taps, false>(regression, state.taps, importance);
  }
  refine_weights<kConfig.taps>(regression);
}

template <int config>
constexpr ModelKernels kModelKernels = {predict<config>,
                                        locate<kModelConfigs[config].components>,
                                        measure<kModelConfigs[config].components>,
                                        backpropagate<config>,
                                        update<config>,
                                        descend<config>};

constexpr Kernels kKernels{{kModelKernels<0>, kModelKernels<1>, kModelKernels<2>}, pad};

}  // namespace
}  // namespace ondelet::codec::exact::predictor

namespace ondelet::kernels {

template <>
const codec::exact::predictor::Kernels& compiled<codec::exact::predictor::Kernels, kTarget>() {
  return codec::exact::predictor::kKernels;
}

}  // namespace ondelet::kernels
