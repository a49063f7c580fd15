#include "codec/mixed/enc/wavelet_cost.hpp"

#include <cstring>

#include "codec/level.hpp"
#include "codec/quantization.hpp"

namespace ondelet::codec::mixed {
namespace {

constexpr int kCostedLevels = 5;
/// What the lossy coder's contexts and trellis leave of the plain cost.
constexpr float kModelledShare = 0.85F;

/// The bits of a float are its logarithm, with straight lines between the powers of two.
float rough_log2(float value) {
  std::int32_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return static_cast<float>(bits) * 0x1p-23F - 127;
}

// A coefficient whose square is e lambdas is either lost, at a cost of e, or coded in log2(e) / 2 bits and a few more
// for its sign, its place and what error is left. Each one's cost is spread over the cells beneath it.
void add_band(const PlaneView<float>& band, int level, float scale, float lambda, Plane<float>& costs) {
  const int up = std::max(level + 1 - kCellBits, 0);
  const int down = std::max(kCellBits - level - 1, 0);
  const float share = kModelledShare * lambda / static_cast<float>(1 << 2 * up);
  std::vector<float> row(band.cols);
  for (Index y = 0; y < band.rows; ++y) {
    for (Index x = 0; x < band.cols; ++x) {
      const float energy = band(y, x) * band(y, x) * scale;
      row[x] = share * std::min(energy, 3.5F + 0.5F * rough_log2(energy + 1));
    }
    for (Index v = y << up >> down; v <= (((y + 1) << up) - 1) >> down && v < costs.rows(); ++v) {
      for (Index u = 0; u < std::min(costs.cols() << down, band.cols << up); ++u) costs(v, u >> down) += row[u >> up];
    }
  }
}

}  // namespace

Plane<float> wavelet_costs(const SourceTile& source, double lambda, const TaskContext& context) {
  const auto planes = static_cast<int>(source.channels);
  const auto read_row = [&](Index y, float* const* rows) {
    for (Index x = 0; x < source.cols(); ++x) {
      const auto [red, green, blue] = unpacked(source.colors(y, x));
      rows[0][x] = 0.57735F * static_cast<float>(red + green + blue);
      if (planes == 1) continue;
      rows[1][x] = 0.70711F * static_cast<float>(red - blue);
      rows[2][x] = 0.40825F * static_cast<float>(red - 2 * green + blue);
    }
  };
  Plane<float> costs(halved(source.rows(), kCellBits), halved(source.cols(), kCellBits), 0);
  Level split = analyze({0, 0, source.rows(), source.cols()}, planes, [&] { return RowSource(read_row); }, context);
  for (int level = 0; level < kCostedLevels; ++level) {
    if (level > 0) split = analyze_lows(split, context);
    for (const auto band : {transform::kHL, transform::kLH, transform::kHH}) {
      const double norm = synthesis_norm(level + 1, true) * synthesis_norm(level + 1, band == transform::kHH);
      for (int plane = 0; plane < planes; ++plane) {
        add_band(split.band(plane, band), level, static_cast<float>(norm * norm / lambda), static_cast<float>(lambda),
                 costs);
      }
    }
  }
  return costs;
}

}  // namespace ondelet::codec::mixed
