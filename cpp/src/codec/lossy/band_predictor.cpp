#include "codec/lossy/band_predictor.hpp"

#include "simd/dispatch.hpp"

namespace ondelet::codec::lossy {

BandPredictor::BandPredictor(TileContext& context, int plane, int detail)
    : network_kernels_(kernels::active<kernels::NetworkKernels>()),
      map_kernels_(kernels::active<kernels::ContextMapKernels>()),
      network_(context.params().model->band_model(context.level(), plane, detail).coefficients),
      stride_(context.scan().stride()),
      first_biases_(network_.first_biases(context.params().subband_features(context.level(), plane, detail))) {
  const auto make_if_used = [&](int map) {
    return context.is_used(plane, map) ? context.make_map(plane, map) : nullptr;
  };
  maps_ = {context.make_map(plane, kValue + detail), make_if_used(kNearby + detail), make_if_used(kWide + detail)};
  for (int other = 0; other < plane; ++other) {
    interplane_[other].other = context.map(other, kValue + detail);
    interplane_[other].map = make_if_used(kInterplanePrediction + other);
  }
  taps_ = context.locate(network_, plane);
  ahead_ = context.places_ahead(network_, plane);

  for (const Layer& layer : network_.layers) layers_.push_back(layer.view());
  layers_[0].biases = first_biases_.data();
  const int widest = network_.widest();
  for (auto& list : lists_) {
    auto* groups = scratch_.take<kernels::Group>(widest * kListStride);
    for (int group = 0; group < widest; ++group) list.push_back(groups + group * kListStride);
  }
}

const kernels::Group* BandPredictor::predict(const Diagonal& diagonal) {
  prefetch(ahead_, diagonal);
  for (InterplanePrediction& prediction : interplane_) {
    if (prediction.map == nullptr) continue;
    map_kernels_.interplane_prediction(diagonal, prediction.other, columns(prediction.cross).sums,
                                       columns(prediction.power).sums, prediction.map);
  }
  network_kernels_.gather(taps_.data(), network_.magnitudes.data(), network_.input_groups(), diagonal, lists_[0][0],
                          kListStride);
  int turn = 0;
  for (const kernels::NetworkLayer& layer : layers_) {
    network_kernels_.layer(layer, lists_[turn].data(), 0, diagonal.count * kStrip, lists_[1 - turn][0], kListStride);
    turn = 1 - turn;
  }
  return lists_[turn][0];
}

void BandPredictor::record(const Diagonal& diagonal, const std::int32_t* values) {
  map_kernels_.record(diagonal, values, stride_, maps_, columns(energy_));
  for (InterplanePrediction& prediction : interplane_) {
    if (prediction.map == nullptr) continue;
    map_kernels_.add_products(diagonal, prediction.other, maps_.value, columns(prediction.cross));
    map_kernels_.add_products(diagonal, prediction.other, prediction.other, columns(prediction.power));
  }
}

}  // namespace ondelet::codec::lossy
