#include "codec/lossy/model.hpp"

#include <algorithm>

#include "container/bytes.hpp"

namespace ondelet::codec::lossy {
namespace {

using container::ByteReader;

int read_byte(ByteReader& reader) { return static_cast<int>(reader.fixed(1)); }

template <class T>
std::vector<T> read_list(ByteReader& reader, int count, int bytes) {
  std::vector<T> list(count);
  for (T& item : list) item = static_cast<T>(reader.fixed(bytes));
  return list;
}

Layer read_layer(ByteReader& reader, int groups, bool skips) {
  Layer layer;
  layer.outputs = read_byte(reader);
  for (int group = 0; group < groups; ++group) {
    const auto weights = read_list<kernels::Group>(reader, layer.outputs, 4);
    // The kernel needs one group at least.
    if (skips && group > 0 && *std::max_element(weights.begin(), weights.end()) == 0) continue;
    layer.reads.push_back(group);
    layer.weights.insert(layer.weights.end(), weights.begin(), weights.end());
  }
  layer.prepare();
  for (auto* list : {&layer.biases, &layer.scales, &layer.offsets}) {
    *list = read_list<std::int16_t>(reader, layer.outputs, 2);
  }
  return layer;
}

/// Each layer reads `positions` places of the one before: 1, or 9 for a convolution.
Network read_network(ByteReader& reader, int positions) {
  Network network;
  int groups = read_byte(reader);
  network.magnitudes.resize(groups);
  for (int i = 0; i < 4 * groups; ++i) {
    network.taps.push_back(
        {read_byte(reader), read_byte(reader), read_byte(reader) - kTapReach, read_byte(reader) - kTapReach});
    if (read_byte(reader) != 0) network.magnitudes[i / 4] |= 0xFFU << (8 * (i % 4));
  }
  network.layers.resize(read_byte(reader));
  for (Layer& layer : network.layers) {
    layer = read_layer(reader, positions * groups, positions > 1);
    groups = layer.outputs / 4;
  }
  network.subband_weights = read_list<kernels::Group>(reader, network.layers.at(0).outputs, 4);
  return network;
}

void note_used_maps(const Network& network, int level, int coded_plane, Model& model) {
  for (const Tap& tap : network.taps) model.used_maps[Model::class_of(level)][tap.plane(coded_plane)].set(tap.map);
}

}  // namespace

void Layer::prepare() {
  crossed = weights;
  for (std::size_t i = 0; i < crossed.size(); i += 2) kernels::cross(crossed[i], crossed[i + 1]);
  midpoint_sums.assign(outputs, 0);
  for (std::size_t i = 0; i < 4 * weights.size(); ++i) {
    std::int16_t& sum = midpoint_sums[i / 4 % outputs];
    sum = static_cast<std::int16_t>(sum + 128 * static_cast<std::int8_t>(weights[i / 4] >> (8 * (i % 4))));
  }
}

int Network::widest() const {
  int groups = input_groups();
  for (const Layer& layer : layers) groups = std::max(groups, layer.outputs / 4);
  return groups;
}

std::vector<std::int16_t> Network::first_biases(const SubbandFeatures& subband_features) const {
  std::vector<std::int16_t> biases = layers[0].biases;
  for (std::size_t output = 0; output < biases.size(); ++output) {
    int sum = biases[output];
    for (int i = 0; i < 4; ++i)
      sum += static_cast<std::int8_t>(subband_weights[output] >> (8 * i)) * subband_features[i];
    biases[output] = static_cast<std::int16_t>(sum);
  }
  return biases;
}

const BandModel& Model::band_model(int level, int plane, int detail) const {
  return band_models[choices[(class_of(level) * kMaxPlanes + plane) * kDetails + detail]];
}

Model read_model(ByteView bytes) {
  ByteReader reader(bytes);
  Model model;
  model.trellis = read_byte(reader);
  for (std::uint8_t& choice : model.choices) choice = read_byte(reader);
  model.band_models.resize(read_byte(reader));
  for (BandModel& band : model.band_models) {
    for (int& weight : band.block_weights) weight = static_cast<std::int16_t>(reader.fixed(2));
    band.coefficients = read_network(reader, 1);
  }
  model.loop_filters.resize(read_byte(reader));
  for (int level = 0; level < static_cast<int>(model.loop_filters.size()); ++level) {
    LoopFilter& filter = model.loop_filters[level];
    // Where the file ends early, its last filter serves the coarser levels too.
    filter = level > 0 && reader.rest().size == 0 ? model.loop_filters[level - 1]
                                                  : LoopFilter{read_byte(reader), read_network(reader, 9)};
    note_used_maps(filter.network, level, 0, model);
  }
  for (int i = 0; i < static_cast<int>(model.choices.size()); ++i) {
    note_used_maps(model.band_models.at(model.choices[i]).coefficients, i / (kDetails * kMaxPlanes),
                   i / kDetails % kMaxPlanes, model);
  }
  return model;
}

}  // namespace ondelet::codec::lossy
