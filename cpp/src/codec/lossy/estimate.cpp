#include "codec/lossy/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/portable_math.hpp"

namespace ondelet::codec::lossy {
namespace {

constexpr int kLowestOctave = -8;
constexpr int kBinShift = 21;
constexpr Index kSamplesInBand = 8192;

int bin_of(float size) {
  std::int32_t bits = 0;
  std::memcpy(&bits, &size, sizeof bits);
  return (bits >> kBinShift) - 4 * (127 + kLowestOctave);
}

double middle_of(int bin) { return std::ldexp(1.125 + 0.25 * (bin % 4), bin / 4 + kLowestOctave); }

}  // namespace

Estimate::Estimate(const Encoder& encoder) : trellis_(encoder.pyramids()[0].recipe.model->trellis != 0) {
  for (const Encoder::Pyramid& pyramid : encoder.pyramids()) {
    Recipe weighted = pyramid.recipe;
    weighted.header.step_code = code_of(1);
    Recipe flat = weighted;
    flat.header.weights = {};
    for (int level = 0; level < weighted.layout.levels(); ++level) {
      for (int plane = 0; plane < weighted.planes; ++plane) {
        for (const auto orientation : {transform::kHL, transform::kLH, transform::kHH}) {
          const PlaneView<float>& band = pyramid.levels[level].band(plane, orientation);
          if (band.empty()) continue;
          const float scale = 1 / weighted.step(level, plane, orientation);
          const Index rows = std::min(band.rows, std::max<Index>(32, kSamplesInBand / band.cols));
          std::array<Index, kBins> counts{};
          for (Index i = 0; i < rows; ++i) {
            const float* row = band.row(band.rows * (2 * i + 1) / (2 * rows));
            for (Index x = 0; x < band.cols; ++x) ++counts[std::clamp(bin_of(std::abs(row[x]) * scale), 0, kBins - 1)];
          }
          const double weight = 1 / (scale * flat.step(level, plane, orientation));
          for (int bin = 0; bin < kBins; ++bin) {
            const double count = static_cast<double>(counts[bin] * band.rows) / static_cast<double>(rows);
            counts_[bin] += count;
            error_weights_[bin] += count * weight * weight;
          }
        }
      }
    }
  }
}

double Estimate::bytes(double step) const {
  const double knee = (trellis_ ? 1.0 : 1.2) * step;
  double bits = 0;
  for (int bin = 0; bin < kBins; ++bin) {
    if (counts_[bin] == 0) continue;
    const double size = middle_of(bin) / knee;
    const double power = size * size * size * size;
    bits += counts_[bin] * (portable_log2(1 + size * size) / 2 * power / (1 + power) + 2.4 * power / (1 + power));
  }
  return bits / 8;
}

double Estimate::squared_error(double step) const {
  const double most = (trellis_ ? 0.45 : 0.5) * step * step;
  double error = 0;
  for (int bin = 1; bin < kBins; ++bin) error += error_weights_[bin] * std::min(middle_of(bin) * middle_of(bin), most);
  return error;
}

}  // namespace ondelet::codec::lossy
