#include "codec/exact/simd/mixture.hpp"
#include "codec/exact/simd/network.hpp"
#include "codec/exact/simd/regression.hpp"

namespace ondelet::codec::exact::predictor {
namespace {

/// Keeps the moments of a flat area away from denormals, which are slow.
constexpr float kDither = 0x1p-16F;
constexpr float kMinScale = 0.25F;

inline Float scale_at(const Step& step, int t, int first) {
  const auto size = [&](int down, int right) { return size_of(error_near(step.band, t, first, down, right)); };
  const Float near = size(0, -1) + size(-1, 0);
  const Float far = (size(-1, -1) + size(-1, 1)) + (size(0, -2) + size(-2, 0));
  return near * 0.1875F + far * 0.09375F + (get(step.regression->slow_scale, first) * 0.25F + kMinScale);
}

/// Sets the network's inputs, and returns the regression's prediction, from the left neighbour.
template <int design>
Float set_inputs(Step& step, int t, int first) {
  constexpr Design kDesign = kDesigns[design];
  const Sources& sources = step.sources;
  const Regression& regression = *step.regression;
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
  for (int i = 0; i < kDesign.taps; ++i) {
    const Sources::Tap& tap = sources.taps[i];
    const Float sample = difference(at_step(tap.value, t, first), wests[tap.plane]) - midpoints[tap.plane];
    put(step.taps[i], first, sample);
    prediction += sample * get(regression.weights[i], first);
    slow_prediction += sample * get(regression.slow_weights[i], first);
  }
  const Float scale = scale_at(step, t, first);
  // Nearly the ratio to the scale for small values, and never beyond 4.
  const auto relative = [scale](Float value) { return value / (scale + size_of(value) * 0.25F); };
  const Float log_scale = rough_log2(scale);
  const Unsigned west = value_near(step.band, t, first, 0, -1);
  put(step.midpoint, first, midpoint);
  put(step.scale, first, scale);

  Floats* input = step.inputs;
  const auto add = [&](Float value) { put(*input++, first, value); };
  add(splat(1.0F));
  add(at_most(log_scale, 6) * 0.5F);
  add(rough_log2(get(regression.slow_scale, first) + kMinScale) - log_scale);
  for (int i = 0; i < kDesign.values; ++i) {
    add(relative(difference(at_step(sources.values[i], t, first), west) - prediction));
  }
#pragma GCC unroll 16
  for (int i = 0; i < kDesign.errors; ++i) {
    const Float error = relative(at_step(sources.errors[i], t, first));
    add(error);
    if (i < kDesign.sizes) add(size_of(error));
  }
  for (int i = 0; i < kDesign.pools; ++i) {
    const auto size = [&](int j) { return size_of(at_step(sources.pools[i][j], t, first)); };
    add((rough_log2(((size(0) + size(1)) + (size(2) + size(3))) * 0.25F + kMinScale) - log_scale) * 0.5F);
  }
  if constexpr (kDesign.extras > 0) {
    add(to_float(bit_cast<Int>(west >> 1)) * (4 / (static_cast<float>(step.maximum) + 1)) - 1);
    add(relative(slow_prediction - prediction));
    // Colour mosaics and doubled pixels differ between even and odd places.
    add(to_float((t - kLag * get(kLaneNumbers, first)) & 1) - 0.5F);
    add(to_float(get(kLaneNumbers, first) & 1) - 0.5F);
  }
  return prediction;
}

template <int design>
void predict(Step& step, int t) {
  Floats prediction;
  for (int first = 0; first < kRows; first += kWidth) put(prediction, first, set_inputs<design>(step, t, first));
  run_network<design>(step);
  for (int first = 0; first < kRows; first += kWidth) {
    const Unsigned west = value_near(step.band, t, first, 0, -1);
    set_mixture<kDesigns[design].components>(step, first, west, get(prediction, first));
    const Int x = t - kLag * get(kLaneNumbers, first);
    put(step.present, first, (x >= 0) & (x < get(step.band.widths, first)));
  }
}

void pad(const Band& band, int t) {
  Column& column = band.columns[t];
  const bool at_edge = t < kLag * kRows || t >= band.least_width;
  for (int first = 0; at_edge && first < kRows; first += kWidth) {
    const Int x = t - kLag * get(kLaneNumbers, first);
    const Int width = get(band.widths, first);
    const auto padded = [&](auto near) {
      const auto beyond = width == 0 ? near(band, t, first, -1, 0) : near(band, t, first, 0, -1);
      return x < 0 ? near(band, t, first, -1, 1) : x < width ? near(band, t, first, 0, 0) : beyond;
    };
    store(column.value + kRowsAbove + first, padded(value_near));
    store(column.error + kRowsAbove + first, padded(error_near));
  }
  constexpr int kBelow = kRowsAbove + kRows;
  column.value[kBelow] = band.columns[t - kLag].value[kBelow - 1];
  column.error[kBelow] = band.columns[t - kLag].error[kBelow - 1];
  for (int row = 0; band.is_top && row < kRowsAbove; ++row) {
    column.value[row] = column.value[kRowsAbove];
    column.error[row] = column.error[kRowsAbove];
  }
}

/// A hole takes the mean of two neighbours, so that pixels beyond it have something to go on.
void fill_holes(const Band& band, int t, int first, Int present) {
  const Unsigned a = value_near(band, t, first, 0, -1);
  const Unsigned b = value_near(band, t, first, -1, 1);
  const Float error = difference(b, a) * 0.5F;
  store(band.columns[t].value + kRowsAbove + first,
        present ? value_near(band, t, first, 0, 0) : (a & b) + ((a ^ b) >> 1));
  store(band.columns[t].error + kRowsAbove + first, present ? error_near(band, t, first, 0, 0) : error);
}

template <int design>
void absorb(Step& step, int t) {
  constexpr Design kDesign = kDesigns[design];
  Regression& regression = *step.regression;
  Floats importance;
  for (int first = 0; first < kRows; first += kWidth) {
    const Int present = get(step.present, first);
    const Float value = difference(value_near(step.band, t, first, 0, 0), value_near(step.band, t, first, 0, -1));
    const Float error = value - get(step.mean, first);
    store(step.band.columns[t].error + kRowsAbove + first, error);
    if (any(~present)) fill_holes(step.band, t, first, present);
    put(step.taps[kDesign.taps], first, value - get(step.midpoint, first));
    const Float scale = get(step.scale, first);
    const Float slow_scale = get(regression.slow_scale, first);
    put(importance, first, masked(1 / (scale * scale + error * error * 0.125F + 1), present));
    put(regression.slow_scale, first, slow_scale + masked((size_of(error) + kDither - slow_scale) * 0.0625F, present));
  }
  pad(step.band, t);
  if (t % kDesign.fit_period != 0) return;
  if (t / kDesign.fit_period % 2 == 0) {
    gather_moments<kDesign.taps, true>(regression, step.taps, importance);
  } else {
    gather_moments<kDesign.taps, false>(regression, step.taps, importance);
  }
  refine_weights<kDesign.taps>(regression);
}

template <int design>
constexpr DesignKernels kDesignKernels = {predict<design>,
                                          locate<kDesigns[design].components>,
                                          measure<kDesigns[design].components>,
                                          backpropagate<design>,
                                          absorb<design>,
                                          descend<design>};

constexpr Kernels kKernels{{kDesignKernels<0>, kDesignKernels<1>, kDesignKernels<2>}, pad};

}  // namespace
}  // namespace ondelet::codec::exact::predictor

namespace ondelet::kernels {

template <>
const codec::exact::predictor::Kernels& compiled<codec::exact::predictor::Kernels, kTarget>() {
  return codec::exact::predictor::kKernels;
}

}  // namespace ondelet::kernels
