#include "codec/lossy/header.hpp"

#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "entropy/adaptive.hpp"

namespace ondelet::codec::lossy {
namespace {

constexpr int kLargestWeight = 127;

// The norms of the 1-D synthesis functions of the unscaled 9/7 transform, after so many splits.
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

int weight_of(const Recipe& recipe, int level, int plane, int detail) {
  return recipe.header.weights[std::min({level, recipe.layout.levels() - 1, kWeightedLevels - 1})][plane][detail];
}

}  // namespace

double step_of(int code) { return rough_power(code, 10) / 8; }

int code_of(double step) {
  int exponent = 0;
  const double mantissa = std::frexp(8 * step, &exponent);
  return std::clamp((exponent - 2) * 1024 + static_cast<int>(std::lround(2048 * mantissa)), 0, kStepCodes - 1);
}

void write_header(entropy::RangeEncoder& coder, const Header& header, const Layout& layout, int planes) {
  coder.encode_bits(header.model_id, 5);
  coder.encode_bits(header.step_code, 15);
  if (planes > 1) {
    for (const int part : header.rotation) coder.encode_bits(part + 128, 8);
  }
  entropy::AdaptiveInteger integers;
  for_each_weight(header.weights, layout, planes,
                  [&](int weight, int predicted) { integers.encode_signed(coder, weight - predicted); });
}

Header read_header(entropy::RangeDecoder& coder, const Layout& layout, int planes) {
  Header header;
  header.model_id = static_cast<int>(coder.decode_bits(5));
  if (header.model_id >= kModels) {
    throw DecodeError(text("the file needs lossy model ", header.model_id, ", which this release does not have"));
  }
  header.step_code = static_cast<int>(coder.decode_bits(15));
  if (planes > 1) {
    for (int& part : header.rotation) part = static_cast<int>(coder.decode_bits(8)) - 128;
  }
  entropy::AdaptiveInteger integers;
  for_each_weight(header.weights, layout, planes, [&](int& weight, int predicted) {
    const std::int64_t change = integers.decode_signed(coder);
    check_bitstream(change >= -kLargestWeight - predicted && change <= kLargestWeight - predicted,
                    "a band's weight is out of range");
    weight = predicted + static_cast<int>(change);
  });
  return header;
}

float Recipe::step(int level, int plane, transform::Orientation band) const {
  const bool high_across = band == transform::kHL || band == transform::kHH;
  const bool high_down = band == transform::kLH || band == transform::kHH;
  const double norm = (high_across ? kHighNorms : kLowNorms)[layout.col_splits(level + 1)] *
                      (high_down ? kHighNorms : kLowNorms)[layout.row_splits(level + 1)];
  const int weight = weight_of(*this, level, plane, std::max(band - 1, 0));
  return static_cast<float>(step_of(header.step_code) * rough_power(weight, 4) / norm);
}

Situation Recipe::situation(int level, int plane, int detail) const {
  const auto relative = [&](int other_level, int other_plane) {
    const int difference = weight_of(*this, other_level, other_plane, 0) - weight_of(*this, level, plane, detail);
    return static_cast<std::uint8_t>(128 + 4 * std::clamp(difference, -24, 24));
  };
  const bool unusual = planes == 1 || plane == 2;
  return {static_cast<std::uint8_t>(48 * std::min(level, 4)), static_cast<std::uint8_t>(unusual ? 128 : 0),
          relative(level + 1, plane), relative(level, plane == 0 ? std::min(1, planes - 1) : 0)};
}

}  // namespace ondelet::codec::lossy
