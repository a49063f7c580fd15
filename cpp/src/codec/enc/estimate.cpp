#include "codec/enc/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/portable_math.hpp"

namespace ondelet::codec {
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

Estimate::Estimate(const Pyramids& pyramids, bool trellis, double luma_scale)
    : trellis_(trellis), luma_scale_(luma_scale) {
  for (const auto& pyramid : pyramids) {
    for (int level = 0; level < pyramid->quantization().layout.levels(); ++level) add_level(*pyramid, level);
  }
}

void Estimate::add_level(const Pyramid& pyramid, int level) {
  Quantization weighted = pyramid.quantization();
  weighted.step_code = code_of(1);
  const auto step_in = [&](int plane, transform::Orientation band) {
    return weighted.step(level, plane, band) * (plane == 0 ? luma_scale_ : 1);
  };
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
      const auto scale = static_cast<float>(1 / step_in(plane, band));
      for (Index x = 0; x < row.rows * row.cols; ++x) {
        ++counts[plane][band][std::clamp(bin_of(std::abs(row.data[x]) * scale), 0, kBins - 1)];
      }
    });
  }
  Quantization flat = weighted;
  flat.weights = {};
  for_each_band([&](int plane, transform::Orientation band) {
    const double weight = step_in(plane, band) / flat.step(level, plane, band);
    for (int bin = 0; bin < kBins; ++bin) {
      const double count = static_cast<double>(counts[plane][band][bin] * low.rows) / static_cast<double>(rows);
      counts_[bin] += count;
      error_weights_[bin] += count * weight * weight;
    }
  });
}

// With s a coefficient's size over the dead zone's edge, it is coded with a chance of about s^4 / (1 + s^4), a soft
// threshold, and then costs log2(1 + s^2) / 2 bits for its size and 2.4 more for its sign, its place and the zeros
// around it. The edges and the 2.4 are empirical. They only choose where the search starts, so an error costs time, not
// bytes.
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

// A coefficient under the threshold is lost whole, and any other is off by a share of the step.
double Estimate::squared_error(double step) const {
  const double most = (trellis_ ? 0.45 : 0.5) * step * step;
  double error = 0;
  for (int bin = 1; bin < kBins; ++bin) error += error_weights_[bin] * std::min(middle_of(bin) * middle_of(bin), most);
  return error;
}

}  // namespace ondelet::codec
