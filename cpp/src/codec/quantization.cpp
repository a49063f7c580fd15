#include "codec/quantization.hpp"

#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "entropy/adaptive.hpp"

namespace ondelet::codec {
namespace {

constexpr int kLargestWeight = 127;

// By the number of splits. Each is the root of the sum of squares of what one coefficient of 1 synthesises to, which
// a test works out again. Stored files depend on these roundings.
constexpr double kLowNorms[kMaxLevels + 1] = {1, 1.1398, 1.3417, 1.5584, 1.7969, 2.0674, 2.3772, 2.733, 3.1419, 3.6119};
constexpr double kHighNorms[kMaxLevels + 1] = {1, 0.8873, 0.9835, 1.1722, 1.3703, 1.5832, 1.8224, 2.0957, 2.4095, 2.77};

/// 2^(code / 2^bits), with straight lines between the powers of two.
double rough_power(int code, int bits) {
  return std::ldexp((1 << bits) + (code & ((1 << bits) - 1)), (code >> bits) - bits);
}

/// Visits the stored weights with a prediction that is exact if level, plane and detail each add their own part.
template <class Weights, class Visit>
void for_each_weight(Weights& weights, const Layout& layout, int planes, Visit visit) {
  for (int level = 0; level < std::min(layout.levels(), kWeightedLevels); ++level) {
    for (int plane = 0; plane < planes; ++plane) {
      for (int detail = 0; detail < kDetails; ++detail) {
        int predicted = 0;
        for (int corner = 1; corner < 8; ++corner) {
          const int l = level - (corner >> 2);
          const int p = plane - (corner >> 1 & 1);
          const int d = detail - (corner & 1);
          if (l >= 0 && p >= 0 && d >= 0) predicted += (__builtin_parity(corner) ? 1 : -1) * weights[l][p][d];
        }
        visit(weights[level][plane][detail], predicted);
      }
    }
  }
}

}  // namespace

double step_of(int code) { return rough_power(code, 10) / 8; }

int code_of(double step) {
  int exponent = 0;
  const double mantissa = std::frexp(8 * step, &exponent);
  return std::clamp((exponent - 2) * 1024 + static_cast<int>(std::lround(2048 * mantissa)), 0, kStepCodes - 1);
}

void write_quantization(entropy::RangeEncoder& coder, const Quantization& quantization) {
  const Layout& layout = quantization.layout;
  const int planes = quantization.planes;
  coder.encode_bits(quantization.step_code, 15);
  if (planes > 1) {
    for (const int part : quantization.rotation) coder.encode_bits(part + 128, 8);
  }
  entropy::AdaptiveInteger integers;
  for_each_weight(quantization.weights, layout, planes,
                  [&](int weight, int predicted) { integers.encode_signed(coder, weight - predicted); });
}

Quantization read_quantization(entropy::RangeDecoder& coder, const Layout& layout, int planes) {
  Quantization quantization{layout, planes};
  quantization.step_code = static_cast<int>(coder.decode_bits(15));
  if (planes > 1) {
    for (int& part : quantization.rotation) part = static_cast<int>(coder.decode_bits(8)) - 128;
  }
  entropy::AdaptiveInteger integers;
  for_each_weight(quantization.weights, layout, planes, [&](int& weight, int predicted) {
    const std::int64_t change = integers.decode_signed(coder);
    check_bitstream(change >= -kLargestWeight - predicted && change <= kLargestWeight - predicted,
                    "a band's weight is out of range");
    weight = predicted + static_cast<int>(change);
  });
  return quantization;
}

double synthesis_norm(int splits, bool high) { return (high ? kHighNorms : kLowNorms)[splits]; }

double low_gain(const Layout& layout, int levels) {
  double gain = 1;
  for (int split = layout.row_splits(levels) + layout.col_splits(levels); split > 0; --split) gain *= 1.230174104914001;
  return gain;
}

int Quantization::weight(int level, int plane, int detail) const {
  return weights[std::min({level, layout.levels() - 1, kWeightedLevels - 1})][plane][detail];
}

float Quantization::step(int level, int plane, transform::Orientation band) const {
  const bool high_across = band == transform::kHL || band == transform::kHH;
  const bool high_down = band == transform::kLH || band == transform::kHH;
  const double norm = synthesis_norm(layout.col_splits(level + 1), high_across) *
                      synthesis_norm(layout.row_splits(level + 1), high_down);
  return static_cast<float>(step_of(step_code) * rough_power(weight(level, plane, std::max(band - 1, 0)), 4) / norm);
}

}  // namespace ondelet::codec
