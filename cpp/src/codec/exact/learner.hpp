#pragma once

#include <memory>

#include "codec/exact/simd/predictor.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::exact {

/// When and how fast a network learns.
struct Schedule {
  /// Steps from one whose gradient is taken to the next, and gradients from one move of the weights to the next.
  /// The first is odd, so that even and odd columns both teach.
  int gradient_period;
  int descent_period;
  /// The rate starts at the sum of these. The first part has halved after `half_life` moves.
  float early_rate;
  float late_rate;
  float half_life;
};

/// A network and the state of its learning.
struct Learner {
  predictor::Network network{};
  Schedule schedule{};
  Index steps = 0;
  Index descents = 0;
};

/// Each configuration has starting weights for planes predicted from no other plane, from one, and from more.
constexpr int kRoles = 3;

/// Stored weights are whole multiples of this.
constexpr float kWeightUnit = 0x1p-8F;

std::shared_ptr<Learner> starting_learner(int config, int role);

}  // namespace ondelet::codec::exact
