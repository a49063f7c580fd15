#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <vector>

#include "codec/lossy/simd/network.hpp"
#include "codec/planes.hpp"
#include "ondelet/array.hpp"

namespace ondelet::codec::lossy {

/// The maps of context that each plane of a tile has. The first four kinds have one for each detail band.
enum Map {
  kValue = 0,
  kNearby = 3,
  kWide = 6,
  kCflPrediction = 9,
  kAcross = 12,
  kDown = 13,
  kCurveAcross = 14,
  kCurveDown = 15,
  kMixed = 16,
  kPooledAcross = 17,
  kPooledDown = 18,
  kSlope = 19,
  kInterplanePrediction = 20,  // One for each plane coded before.
  kMaps = 22
};

/// No tap is further from its sample than this.
constexpr int kTapReach = 3;

/// One input of a network.
struct Tap {
  /// 0 is the plane being coded; 1 and 2 are the other two, in their order.
  int relation = 0;
  int map = 0;
  int down = 0;
  int across = 0;

  int plane(int coded) const { return relation == 0 ? coded : relation - (relation <= coded ? 1 : 0); }
};

/// Inputs that are the same all over a band, and so only move the first layer's biases.
using SubbandFeatures = std::array<std::uint8_t, 4>;

struct Layer {
  int outputs = 0;
  /// The groups that it reads, numbered by position and then group. A convolution skips those whose weights are 0.
  std::vector<int> reads;
  std::vector<kernels::Group> weights;
  std::vector<kernels::Group> crossed;
  std::vector<std::int16_t> biases;
  std::vector<std::int16_t> scales;
  std::vector<std::int16_t> offsets;
  std::vector<std::int16_t> midpoint_sums;

  /// Works out `crossed` and `midpoint_sums` from the weights.
  void prepare();

  kernels::NetworkLayer view() const {
    return {static_cast<int>(reads.size()),
            outputs,
            weights.data(),
            crossed.data(),
            biases.data(),
            scales.data(),
            offsets.data(),
            midpoint_sums.data()};
  }
};

struct Network {
  std::vector<Tap> taps;
  /// For each four taps, which of them are read as magnitudes.
  std::vector<kernels::Group> magnitudes;
  std::vector<kernels::Group> subband_weights;
  std::vector<Layer> layers;

  int input_groups() const { return static_cast<int>(magnitudes.size()); }
  /// The most groups that go into or come out of a layer, at one position.
  int widest() const;
  std::vector<std::int16_t> first_biases(const SubbandFeatures& subband_features) const;
};

constexpr int kBlockFeatures = 16;
using BlockFeatures = std::array<int, kBlockFeatures>;

/// What predicts one kind of band.
struct BandModel {
  /// The log-odds that a block is all zero, as weights on its features.
  BlockFeatures block_weights{};
  Network coefficients;
};

/// The convolutional network that corrects a level's bands.
struct LoopFilter {
  /// A block without values is filtered only if its low band curves this much.
  int least_curve = 0;
  Network network;
};

/// A set of trained weights. Files name theirs by id, so a released one never changes.
struct Model {
  static constexpr int kLevelClasses = 3;

  /// Its place in `kTrellises`.
  int trellis = 0;
  std::vector<BandModel> band_models;
  /// For each class of level, plane and detail band, its place in `band_models`.
  std::array<std::uint8_t, kLevelClasses * kMaxPlanes * kDetails> choices{};
  /// One for each of the finest levels.
  std::vector<LoopFilter> loop_filters;
  /// Off only to measure what adapting the logits is worth.
  bool adapts_logits = true;
  std::array<PerPlane<std::bitset<kMaps>>, kLevelClasses> used_maps;

  static int class_of(int level) { return level < kLevelClasses ? level : kLevelClasses - 1; }
  const BandModel& band_model(int level, int plane, int detail) const;
};

/// Reads what training/ wrote.
Model read_model(ByteView bytes);

const Model& built_in_model(ModelId id);

}  // namespace ondelet::codec::lossy
