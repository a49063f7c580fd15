#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "codec/mixed/canvas.hpp"

namespace ondelet::codec::mixed {

constexpr int kFeatures = 10;

/// A colour that a pixel may have, if it has none of those offered before.
struct Offer {
  ColorIndex index = 0;
  /// The probability that it is taken, in units of 1 / kCertain. The last colour left is certain.
  std::uint32_t chance = 0;
  std::array<std::uint32_t, kFeatures> slots{};
};

/// Logistic regression on hashed features, learnt online by AdaGrad (Duchi et al. 2011).
class OfferMixer {
 public:
  explicit OfferMixer(int bits) : shift_(32 - bits), slots_(std::size_t{1} << bits) {}
  static Index memory_for(int bits) { return Index{sizeof(Slot)} << bits; }

  void predict(const std::array<std::uint32_t, kFeatures>& hashes, Offer& offer) const {
    float logit = 0;
    for (int i = 0; i < kFeatures; ++i) {
      offer.slots[i] = hashes[i] >> shift_;
      logit += slots_[offer.slots[i]].weight;
    }
    // The fourth power of `root` is close to exp(size).
    const float size = std::min(std::abs(logit), 24.0F);
    const float root = 1 + size * (0.25F + size * 0.03125F);
    const auto rare = std::max(1, static_cast<int>(entropy::kCertain / (1 + (root * root) * (root * root))));
    offer.chance = logit < 0 ? rare : entropy::kCertain - rare;
  }

  void learn(const Offer& offer, bool taken) {
    const int miss = static_cast<int>(taken ? entropy::kCertain : 0) - static_cast<int>(offer.chance);
    if (std::abs(miss) < kLeastMiss) return;
    const float error = static_cast<float>(miss) / entropy::kCertain;
    for (int i = 0; i < kFeatures; ++i) {
      Slot& slot = slots_[offer.slots[i]];
      slot.evidence = std::min(slot.evidence + error * error, kMaxEvidence);
      slot.weight += kRate * error / std::sqrt(slot.evidence);
    }
  }

 private:
  static constexpr float kRate = 0.32F;
  static constexpr float kMaxEvidence = 200;
  /// Smaller surprises teach too little to be worth the time.
  static constexpr int kLeastMiss = 256;

  struct Slot {
    float weight = 0;
    float evidence = 0.5F;
  };

  int shift_;
  std::vector<Slot> slots_;
};

}  // namespace ondelet::codec::mixed
