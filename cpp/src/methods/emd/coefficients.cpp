#include "methods/emd/coefficients.hpp"

#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "transform/dct/dct.hpp"

namespace ondelet::methods {
namespace {

constexpr double kDeadZoneOffset = 0.37;
/// Blocks up to this size take their contexts from the place in the scan, and larger ones from its recent magnitudes.
constexpr Index kSmallBlock = 36;

}  // namespace

Quantizer quantizer_for(const EmdSettings& settings, double step, double threshold) {
  return {step, threshold, settings.lagrangian ? kDeadZoneOffset : 0.5};
}

double wanted_step(const EmdSettings& settings, const CodingParams& params, PlaneView<const float> values) {
  if (settings.levels == 0) return params.step;
  float low = 0;
  float high = 0;
  for (Index y = 0; y < values.rows; ++y) {
    const auto [least, most] = std::minmax_element(values.row(y), values.row(y) + values.cols);
    low = std::min(low, *least);
    high = std::max(high, *most);
  }
  return static_cast<double>(high - low) / (settings.levels - 1);
}

double estimated_bits(std::int32_t index) { return index == 0 ? 0.5 : 1.8 + 1.5 * bit_width(std::abs(index)); }

const std::vector<CoefficientCoder::Place>& CoefficientCoder::scan_of(Index rows, Index cols) {
  for (const ZigzagScan& scan : scans_) {
    if (scan.rows == rows && scan.cols == cols) return scan.places;
  }
  std::vector<Place> places;
  for (const Index position : transform::zigzag_scan(rows, cols)) {
    places.push_back({static_cast<std::int32_t>(position / cols), static_cast<std::int32_t>(position % cols)});
  }
  scans_.push_back({rows, cols, std::move(places)});
  return scans_.back().places;
}

void CoefficientCoder::keep_first(Index count, PlaneView<std::int32_t> indices) {
  const std::vector<Place>& scan = scan_of(indices.rows, indices.cols);
  for (Index i = count; i < indices.size(); ++i) indices(scan[i].y, scan[i].x) = 0;
}

double CoefficientCoder::trim(PlaneView<const float> coefficients, PlaneView<std::int32_t> indices, double step,
                              double lambda) {
  const std::vector<Place>& scan = scan_of(indices.rows, indices.cols);
  double gain = 0;
  double bits = 0;
  double best_profit = 0;
  double best_bits = 0;
  Index best_count = 0;
  for (Index i = 0; i < indices.size(); ++i) {
    const std::int32_t index = indices(scan[i].y, scan[i].x);
    gain += index * step * (2 * coefficients(scan[i].y, scan[i].x) - index * step);
    bits += estimated_bits(index);
    if (gain - lambda * bits > best_profit) {
      best_profit = gain - lambda * bits;
      best_bits = bits;
      best_count = i + 1;
    }
  }
  keep_first(best_count, indices);
  return best_bits + bit_width(best_count);
}

void CoefficientCoder::cut(PlaneView<const float> coefficients, PlaneView<std::int32_t> indices, double threshold) {
  const std::vector<Place>& scan = scan_of(indices.rows, indices.cols);
  const auto large = [&](const Place& place) { return std::abs(coefficients(place.y, place.x)) >= threshold; };
  keep_first(scan.rend() - std::find_if(scan.rbegin(), scan.rend(), large), indices);
}

Index CoefficientCoder::code_count(Index count, Index size) {
  const int context = 4 * std::min(bit_width(size), 7) + std::min(bit_width(previous_count_), 6) / 2;
  previous_count_ = symbols_.code(Symbol::run, context, static_cast<std::int32_t>(count));
  check_bitstream(previous_count_ <= size, "a block has too many coefficients");
  return previous_count_;
}

void CoefficientCoder::code_all(PlaneView<std::int32_t> indices, const std::vector<Place>& scan) {
  const auto used = [&](const Place& place) { return indices(place.y, place.x) != 0; };
  const Index count = code_count(scan.rend() - std::find_if(scan.rbegin(), scan.rend(), used), indices.size());
  const auto magnitude = [&](Index y, Index x) -> std::int64_t { return y < 0 || x < 0 ? 0 : std::abs(indices(y, x)); };
  const bool small = indices.size() <= kSmallBlock;
  std::int64_t recent = 0;
  for (Index i = 0; i < count; ++i) {
    const auto [y, x] = scan[i];
    const std::int64_t around = 2 * (magnitude(y - 1, x) + magnitude(y, x - 1)) + magnitude(y - 1, x - 1) +
                                magnitude(y - 2, x) + magnitude(y, x - 2);
    const int place = i + 1 == count ? 0 : i == 0 ? 1 : count - i < 4 ? 2 : count - i < 12 ? 3 : 4;
    const int context = small ? 8 * place + activity_class(i == 0 ? count / 2 : around)
                              : 64 + 8 * activity_class(recent >> 10) + activity_class(around / 2);
    indices(y, x) = symbols_.code(Symbol::amplitude, context, indices(y, x));
    recent += 256 * magnitude(y, x) - recent / 32;
  }
}

void CoefficientCoder::code_runs(PlaneView<std::int32_t> indices, const std::vector<Place>& scan) {
  const auto used = [&](const Place& place) { return indices(place.y, place.x) != 0; };
  const Index count = code_count(std::count_if(scan.begin(), scan.end(), used), indices.size());
  const int size_class = std::min(bit_width(indices.size()), 12);
  std::int32_t previous = 0;
  auto place = scan.begin();
  for (Index i = 0; i < count; ++i, ++place) {
    // A reader's zeros would have it search to the end each time.
    const Index gap = symbols_.reads() ? 0 : std::find_if(place, scan.end(), used) - place;
    const Index run = symbols_.code(Symbol::run, 32 + 2 * size_class + (i > 0), static_cast<std::int32_t>(gap));
    check_bitstream(run < scan.end() - place, "a coefficient lies outside its block");
    place += run;
    const int context = 40 + 8 * (place == scan.begin()) + activity_class(std::abs(previous));
    previous = indices(place->y, place->x) = symbols_.code(Symbol::amplitude, context, indices(place->y, place->x));
  }
}

void CoefficientCoder::code(PlaneView<std::int32_t> indices) {
  const std::vector<Place>& scan = scan_of(indices.rows, indices.cols);
  by_runs_ ? code_runs(indices, scan) : code_all(indices, scan);
}

}  // namespace ondelet::methods
