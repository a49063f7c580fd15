#include "codec/exact/learner.hpp"

#include <algorithm>
#include <cstdint>
#include <iterator>

namespace ondelet::codec::exact {
namespace {

using predictor::kDesigns;
using predictor::weight_count;

constexpr Schedule kSchedules[] = {
    {13, 1, 0x1p-7F, 0x3p-10F, 200}, {3, 1, 0x3p-10F, 0x3p-11F, 200}, {1, 1, 0x1p-10F, 0x1p-10F, 200}};

/// By design, and then by role.
constexpr std::int16_t kWeights[] = {
#include "codec/exact/weights.inc"
};
static_assert(std::size(kWeights) == std::size_t{kRoles} * (weight_count(kDesigns[0]) + weight_count(kDesigns[1]) +
                                                            weight_count(kDesigns[2])));

}  // namespace

std::shared_ptr<Learner> starting_learner(int design, int role) {
  const int count = weight_count(kDesigns[design]);
  const std::int16_t* first = kWeights + role * count;
  for (int earlier = 0; earlier < design; ++earlier) first += kRoles * weight_count(kDesigns[earlier]);
  auto learner = std::make_shared<Learner>();
  std::transform(first, first + count, learner->network.weights,
                 [](std::int16_t weight) { return static_cast<float>(weight) * kWeightUnit; });
  learner->schedule = kSchedules[design];
  return learner;
}

}  // namespace ondelet::codec::exact
