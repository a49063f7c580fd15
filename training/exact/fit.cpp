// Fits the exact coder's starting weights by letting the coder itself learn from crop after crop.
//
// Standard input holds the crops, each as four 32-bit sizes (images, planes, rows, columns) and its 32-bit symbols.
// The arguments are the passes over them for each effort. The weights go to standard output, one a line.

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <random>
#include <string>

#include "codec/exact/learning.hpp"

namespace ondelet::codec::exact {
namespace {

struct Crop {
  PlanesFormat format;
  std::vector<Planes> images;
};

template <class Words>
bool read_words(Words& words) {
  return !std::cin.read(reinterpret_cast<char*>(words.data()), 4 * words.size()).fail();
}

std::vector<Crop> read_crops() {
  std::vector<Crop> crops;
  for (std::array<std::int32_t, 4> sizes{}; read_words(sizes);) {
    Crop& crop = crops.emplace_back();
    crop.format = {sizes[2], sizes[3], sizes[0], std::vector<std::uint32_t>(sizes[1], 1)};
    crop.images.assign(sizes[0], crop.format.blank());
    for (Planes& planes : crop.images) {
      for (std::size_t i = 0; i < planes.size() && read_words(planes[i]); ++i) {
        crop.format.maxima[i] = std::max(crop.format.maxima[i], *std::max_element(planes[i].begin(), planes[i].end()));
      }
    }
  }
  return crops;
}

std::shared_ptr<Learner> random_learner(const predictor::ModelConfig& config, std::mt19937& random) {
  auto learner = std::make_shared<Learner>();
  const int per_output = predictor::last_layer(config);
  const int hidden = predictor::weight_count(config) - per_output * predictor::output_count(config);
  float* const weights = learner->network.weights;
  std::generate_n(weights, hidden, [&] { return static_cast<float>(random()) * 0x1p-33F - 0.25F; });
  // The components start at different widths, so that they learn different things.
  for (int k = 0; k < config.components; ++k) weights[hidden + (config.components + k) * per_output] = 1.2F - 0.7F * k;
  return learner;
}

void fit(int number, std::vector<Crop>& crops, std::size_t passes) {
  const predictor::ModelConfig& config = predictor::kModelConfigs[number];
  std::mt19937 random(1);
  std::array<std::shared_ptr<Learner>, kRoles> learners;
  for (auto& learner : learners) learner = random_learner(config, random);

  const std::size_t total = passes * crops.size();
  for (std::size_t done = 0; done < total; ++done) {
    const float left = 1 - static_cast<float>(done) / static_cast<float>(total);
    for (auto& learner : learners) learner->schedule = {1, 16, 0, 0.003F * left * left + 2e-5F, 1};
    Crop& crop = crops[done % crops.size()];
    entropy::RangeEncoder encoder;
    LaneCoders lanes;
    const auto model = learning_model(crop.format, number, lanes, kernels::active_level(),
                                      [&](int /*number*/, int role) { return learners[role]; });
    Planes before;
    for (Planes& planes : crop.images) {
      model->code(SymbolIo(encoder), planes, before, {}, TaskContext());
      before = planes;
    }
  }
  for (const auto& learner : learners) {
    std::for_each_n(learner->network.weights, predictor::weight_count(config),
                    [](float weight) { std::cout << std::lround(weight / kWeightUnit) << '\n'; });
  }
}

}  // namespace
}  // namespace ondelet::codec::exact

int main(int count, char** arguments) {
  if (count != 1 + ondelet::codec::exact::predictor::kModelConfigCount) {
    std::cerr << "usage: fit_exact FAST_PASSES DEFAULT_PASSES BEST_PASSES < CROPS\n";
    return 2;
  }
  auto crops = ondelet::codec::exact::read_crops();
  for (int i = 1; i < count; ++i) {
    ondelet::codec::exact::fit(i - 1, crops, std::stoul(arguments[i]));
  }
}
