#pragma once

// The pattern model's ways of learning the probability of a yes or no.

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "entropy/symbol_io.hpp"

namespace ondelet::codec::exact {

using entropy::SymbolIo;

/// Logistic regression on hashed features, learnt online: each feature has a weight, and a step that shrinks as
/// evidence for it gathers.
class FeatureMixer {
 public:
  explicit FeatureMixer(int bits) : shift_(64 - bits), slots_(std::size_t{1} << bits) {}

  template <std::size_t count>
  bool code(SymbolIo io, bool bit, const std::array<std::uint64_t, count>& features) {
    std::array<Slot*, count> slots;
    float logit = 0;
    for (std::size_t i = 0; i < count; ++i) {
      slots[i] = &slots_[features[i] >> shift_];
      logit += slots[i]->weight;
    }
    const float size = std::min(std::abs(logit), 24.0F);
    const float root = 1 + size * (0.25F + size * 0.03125F);
    const float rare = 1 / (1 + (root * root) * (root * root));
    const std::uint32_t share = std::max(1, static_cast<int>(rare * entropy::kCertain));
    bit = io.bit(bit, logit < 0 ? share : entropy::kCertain - share);

    const float error = static_cast<float>(bit) - (logit < 0 ? rare : 1 - rare);
    for (Slot* slot : slots) {
      slot->evidence = std::min(slot->evidence + error * error, kMaxEvidence);
      slot->weight += kRate * error / std::sqrt(slot->evidence);
    }
    return bit;
  }

 private:
  static constexpr float kRate = 0.6F;
  static constexpr float kMaxEvidence = 400;

  struct Slot {
    float weight = 0;
    float evidence = 0.3F;
  };

  int shift_;
  std::vector<Slot> slots_;
};

/// Whether a run goes on, with probabilities fine enough for a blank page.
class RunBit {
 public:
  bool code(SymbolIo io, bool bit) {
    bit = io.bit(bit, std::clamp<std::uint32_t>(one_ >> 14, 1, entropy::kCertain - 1));
    one_ += ((bit ? 1 << 30 : 0) - one_) >> bit_width(count_ + 1);
    count_ += count_ < 1023;
    return bit;
  }

 private:
  std::int32_t one_ = 1 << 29;
  int count_ = 0;
};

}  // namespace ondelet::codec::exact
