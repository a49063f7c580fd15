#include "codec/exact/learner.hpp"

#include <algorithm>
#include <cstdint>
#include <iterator>

namespace ondelet::codec::exact {
namespace {

using predictor::kModelConfigs;
using predictor::weight_count;

/// By configuration. They trade time for size, and are part of the format.
constexpr Schedule kSchedules[] = {
    {13, 1, 0x1p-7F, 0x3p-10F, 200}, {3, 1, 0x3p-10F, 0x3p-11F, 200}, {1, 1, 0x1p-10F, 0x1p-10F, 200}};

/// By configuration, and then by role. training/exact makes them.
constexpr std::int16_t kWeights[] = {
#include "codec/exact/weights.inc"
};
static_assert(std::size(kWeights) ==
              std::size_t{kRoles} *
                  (weight_count(kModelConfigs[0]) + weight_count(kModelConfigs[1]) + weight_count(kModelConfigs[2])));

}  // namespace

std::shared_ptr<Learner> starting_learner(int config, int role) {
  const int count = weight_count(kModelConfigs[config]);
  const std::int16_t* first = kWeights + role * count;
  for (int earlier = 0; earlier < config; ++earlier) first += kRoles * weight_count(kModelConfigs[earlier]);
  auto learner = std::make_shared<Learner>();
  std::transform(first, first + count, learner->network.weights,
                 [](std::int16_t weight) { return static_cast<float>(weight) * kWeightUnit; });
  learner->schedule = kSchedules[config];
  return learner;
}

}  // namespace ondelet::codec::exact
