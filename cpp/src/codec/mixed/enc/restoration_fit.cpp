#include "codec/mixed/enc/restoration_fit.hpp"

#include <cmath>

#include "base/matrix.hpp"
#include "codec/mixed/restoration.hpp"

namespace ondelet::codec::mixed {
namespace {

/// The products of a class's taps with each other and, in the last column, with the error.
using Moments = std::array<std::array<std::int64_t, kTaps + 1>, kTaps>;

std::array<int, kTaps> solved(const Moments& moments, double lambda) {
  constexpr double kBitsInFilter = 8 * kTaps;
  constexpr double kUnit = 1 << kTapBits;
  Matrix products(kTaps, kTaps);
  Matrix targets(kTaps, 1);
  for (int i = 0; i < kTaps; ++i) {
    for (int j = 0; j < kTaps; ++j) products(i, j) = static_cast<double>(moments[i][j]);
    targets(i, 0) = static_cast<double>(moments[i][kTaps]);
  }
  Matrix damped = products;
  damped.add_to_diagonal(100 * lambda + 1);
  const Solution solution = solve(damped, targets);
  std::array<int, kTaps> weights{};
  if (!(solution.min_pivot > 0)) return weights;
  for (int i = 0; i < kTaps; ++i)
    weights[i] = static_cast<int>(std::lround(std::clamp(solution.x(i, 0), -1.0, 1.0) * kUnit));
  double gain = 0;
  for (int i = 0; i < kTaps; ++i) {
    gain += 2 * weights[i] / kUnit * targets(i, 0);
    for (int j = 0; j < kTaps; ++j) gain -= weights[i] / kUnit * weights[j] / kUnit * products(i, j);
  }
  return gain > lambda * kBitsInFilter ? weights : std::array<int, kTaps>{};
}

}  // namespace

Bytes fit_restoration(const SourceTile& source, const Canvas& canvas, const Palette& palette, double lambda) {
  Restoration restoration;
  restoration.limit = std::clamp(static_cast<int>(1.2 * std::sqrt(lambda)), 1, 80);
  std::vector<Moments> moments(kPixelClasses);
  for (Index y = 0; y < source.rows(); ++y) {
    const ColorIndex* pixel = canvas.indices(canvas.position(y, 0));
    for (Index x = 0; x < source.cols(); ++x, ++pixel) {
      if (*pixel == kClear || is_level(pixel, canvas.stride())) continue;
      const Surroundings seen = surroundings_of(pixel, canvas.stride(), palette, restoration.limit);
      const Rgb wanted = unpacked(source.colors(y, x));
      for (int i = 0; i < kTaps; ++i) {
        std::array<int, kTaps + 1> products{};
        for (int channel = 0; channel < 3; ++channel) {
          const std::array<int, kTaps>& taps = seen.taps[channel];
          for (int j = 0; j < kTaps; ++j) products[j] += taps[i] * taps[j];
          products[kTaps] += taps[i] * (wanted[channel] - palette[*pixel][channel]);
        }
        for (int j = 0; j <= kTaps; ++j) moments[seen.pixel_class][i][j] += products[j];
      }
    }
  }
  for (int i = 0; i < kPixelClasses; ++i) restoration.weights[i] = solved(moments[i], lambda);
  entropy::RangeEncoder coder;
  code_restoration(SymbolIo(coder), restoration);
  Bytes bytes = coder.finish();
  // No bytes at all stand for a filter that does nothing.
  return bytes.size() <= 255 ? bytes : Bytes();
}

}  // namespace ondelet::codec::mixed
