#include "codec/lossy/enc/estimate.hpp"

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

Estimate::Estimate(const Encoder& encoder) : trellis_(encoder.pyramid(0).recipe().model->trellis != 0) {
  for (Index set = 0; set < encoder.sets(); ++set) {
    const Pyramid& pyramid = encoder.pyramid(set);
    for (int level = 0; level < pyramid.recipe().layout.levels(); ++level) add_level(pyramid, level);
  }
}

void Estimate::add_level(const Pyramid& pyramid, int level) {
  Recipe weighted = pyramid.recipe();
  weighted.header.step_code = code_of(1);
  const auto for_each_band = [&](auto visit) {
    for (int plane = 0; plane < weighted.planes; ++plane) {
      for (const auto band : {transform::kHL, transform::kLH, transform::kHH}) visit(plane, band);
    }
  };
  PerPlane<transform::Quad<std::array<Index, kBins>>> counts{};
  const Rect low = weighted.layout.plane(level + 1);
  const Index rows = std::min(low.rows, std::max<Index>(32, kSamplesInBand / low.cols));
  for (Index i = 0; i < rows; ++i) {
    const Pyramid::Details details = pyramid.details(level, {low.rows * (2 * i + 1) / (2 * rows), 0, 1, low.cols});
    for_each_band([&](int plane, transform::Orientation band) {
      const PlaneView<float>& row = details.bands[plane][band];
      const float scale = 1 / weighted.step(level, plane, band);
      for (Index x = 0; x < row.rows * row.cols; ++x) {
        ++counts[plane][band][std::clamp(bin_of(std::abs(row.data[x]) * scale), 0, kBins - 1)];
      }
    });
  }
  Recipe flat = weighted;
  flat.header.weights = {};
  for_each_band([&](int plane, transform::Orientation band) {
    const double weight = weighted.step(level, plane, band) / flat.step(level, plane, band);
    for (int bin = 0; bin < kBins; ++bin) {
      const double count = static_cast<double>(counts[plane][band][bin] * low.rows) / static_cast<double>(rows);
      counts_[bin] += count;
      error_weights_[bin] += count * weight * weight;
    }
  });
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
