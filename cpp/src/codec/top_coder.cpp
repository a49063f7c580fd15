#include "codec/top_coder.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "entropy/adaptive.hpp"

namespace ondelet::codec {
namespace {

constexpr std::int64_t kLargestIndex = std::int64_t{1} << 40;

/// `code(integers, plane, y, x, step, predicted)` returns the index that the stream holds.
template <class Code>
Level code_top(const Quantization& quantization, Code code) {
  const int levels = quantization.layout.levels();
  Level top = Level::top(quantization.layout.plane(levels), quantization.planes);
  entropy::AdaptiveInteger integers[2];
  for (int plane = 0; plane < quantization.planes; ++plane) {
    const PlaneView<float>& low = top.band(plane, transform::kLL);
    const double step = quantization.step(levels - 1, plane, transform::kLL);
    std::vector<std::int64_t> above(low.cols);
    for (Index y = 0; y < low.rows; ++y) {
      for (Index x = 0; x < low.cols; ++x) {
        const std::int64_t left = x > 0 ? above[x - 1] : above[x];
        above[x] = code(integers[plane > 0], plane, y, x, step, y > 0 ? (left + above[x]) / 2 : left);
        low(y, x) = static_cast<float>(static_cast<double>(above[x]) * step);
      }
    }
  }
  return top;
}

}  // namespace

Level encode_top(entropy::RangeEncoder& coder, const Quantization& quantization, const Level& coarsest) {
  return code_top(quantization, [&](auto& integers, int plane, Index y, Index x, double step, std::int64_t predicted) {
    const std::int64_t index = std::llround(coarsest.band(plane, transform::kLL)(y, x) / step);
    integers.encode_signed(coder, index - predicted);
    return index;
  });
}

Level decode_top(entropy::RangeDecoder& coder, const Quantization& quantization) {
  return code_top(quantization, [&](auto& integers, int, Index, Index, double, std::int64_t predicted) {
    return predicted + std::clamp(integers.decode_signed(coder), -kLargestIndex - predicted, kLargestIndex - predicted);
  });
}

}  // namespace ondelet::codec
