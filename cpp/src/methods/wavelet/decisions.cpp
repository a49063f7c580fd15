#include "methods/wavelet/decisions.hpp"

#include "base/portable_math.hpp"

namespace ondelet::methods {
namespace {

/// A model that has seen nothing gives even odds.
template <class Channel>
std::uint32_t code_even_bits(Channel& channel, std::uint32_t value, int count) {
  std::uint32_t result = 0;
  while (count-- > 0) {
    AdaptiveBit even;
    result = result << 1 | static_cast<std::uint32_t>(channel.bit(even, (value >> count) & 1));
  }
  return result;
}

}  // namespace

const float* DecisionCounter::cost_table() {
  static const std::vector<float> kCosts = [] {
    std::vector<float> costs(entropy::kCertain >> kDroppedBits);
    const auto count = static_cast<double>(costs.size());
    for (std::size_t i = 0; i < costs.size(); ++i) costs[i] = -portable_log2((static_cast<double>(i) + 0.5) / count);
    return costs;
  }();
  return kCosts.data();
}

std::uint32_t EmbeddedWriter::plain_bits(std::uint32_t value, int count) { return code_even_bits(*this, value, count); }

Bytes EmbeddedWriter::finish() {
  Bytes bytes = arithmetic_ ? coder_.finish_embedded() : plain_.finish();
  bytes.resize(std::min(limit_, static_cast<Index>(bytes.size())));
  return bytes;
}

std::uint32_t EmbeddedReader::plain_bits(std::uint32_t value, int count) { return code_even_bits(*this, value, count); }

}  // namespace ondelet::methods
