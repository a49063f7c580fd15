#include "entropy/symbol_io.hpp"

#include <vector>

#include "base/portable_math.hpp"

namespace ondelet::entropy {

const float* BitCounter::cost_table() {
  static const std::vector<float> kCosts = [] {
    std::vector<float> costs(kCertain >> kDroppedBits);
    const auto count = static_cast<double>(costs.size());
    for (std::size_t i = 0; i < costs.size(); ++i) costs[i] = -portable_log2((static_cast<double>(i) + 0.5) / count);
    return costs;
  }();
  return kCosts.data();
}

}  // namespace ondelet::entropy
