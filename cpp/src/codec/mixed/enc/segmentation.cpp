#include "codec/mixed/enc/segmentation.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "codec/mixed/enc/drawing.hpp"
#include "codec/mixed/enc/gradients.hpp"
#include "codec/mixed/enc/merging.hpp"
#include "codec/mixed/enc/min_cut.hpp"
#include "codec/mixed/enc/wavelet_cost.hpp"

namespace ondelet::codec::mixed {
namespace {

/// The price of a side between the layers. Only a share of it is the outline's own bits. The rest allows for what small
/// islands do to both coders' contexts, which neither estimate sees.
constexpr double kBorderBits = 32;
constexpr float kSureBorderShare = 0.25F;

/// Sets `mask` but in blocks where next to nothing is flat or repeats, which a trial would only waste time on.
void mark_candidates(const SourceTile& source, PlaneView<std::uint8_t> mask) {
  constexpr Index kBlock = 32;
  const Rect whole{0, 0, source.rows(), source.cols()};
  Index left_out = 0;
  for (Index top = 0; top < whole.rows; top += kBlock) {
    for (Index left = 0; left < whole.cols; left += kBlock) {
      const Rect block = Rect{top, left, kBlock, kBlock}.intersected(whole);
      Index plain = 0;
      for (Index y = block.top; y < block.bottom(); ++y) {
        for (Index x = block.left; x < block.right(); ++x)
          plain += source.kinds(y, x) == 0 || source.later_twins(y, x) > 0;
      }
      const bool candidate = 64 * plain >= block.rows * block.cols;
      for (Index y = block.top; y < block.bottom(); ++y) std::fill_n(&mask(y, block.left), block.cols, candidate);
      left_out += candidate ? 0 : block.rows * block.cols;
    }
  }
  // A few are tried all the same, which may spare the picture a background.
  for (Index y = 0; 20 * left_out < mask.size() && y < whole.rows; ++y) std::fill_n(mask.row(y), whole.cols, 1);
}

/// Sums over cells. Twins share their costs evenly, or the first would be given up for the sake of the rest.
Plane<float> cell_costs(const SourceTile& source, Mask tried, const Plane<float>& costs) {
  std::vector<std::pair<float, float>> kinds(source.kind_count);
  for (Index y = 0; y < source.rows(); ++y) {
    for (Index x = 0; x < source.cols(); ++x) {
      if (source.kinds(y, x) == 0 || tried(y, x) == 0) continue;
      kinds[source.kinds(y, x)].first += costs(y, x);
      kinds[source.kinds(y, x)].second += 1;
    }
  }
  Plane<float> cells(halved(source.rows(), kCellBits), halved(source.cols(), kCellBits), 0);
  for (Index y = 0; y < source.rows(); ++y) {
    for (Index x = 0; x < source.cols(); ++x) {
      const auto [sum, count] = kinds[source.kinds(y, x)];
      cells(y >> kCellBits, x >> kCellBits) += tried(y, x) == 0 ? std::numeric_limits<float>::infinity()
                                               : count > 0      ? sum / count
                                                                : costs(y, x);
    }
  }
  // What the model spends on starting, it would spend wherever it started.
  if (tried(0, 0) != 0) cells(0, 0) = 0;
  return cells;
}

}  // namespace

Segmentation segment(const SourceTile& source, double lambda, Tune tune, int least_offers, PlaneView<std::uint8_t> mask,
                     const TaskContext& context) {
  const Plane<float> wavelet = wavelet_costs(source, lambda, context);
  Segmentation result;
  LayerCosts& costs = result.costs;
  for (Index y = 0; y < wavelet.rows(); ++y) {
    costs.all_background = std::accumulate(wavelet.row(y), wavelet.row(y) + wavelet.cols(), costs.all_background);
  }
  mark_candidates(source, mask);
  result.palette = merge_colors(source, mask, lambda);
  if (result.palette.empty()) {
    costs.chosen = costs.all_background;
    costs.all_drawn = std::numeric_limits<double>::infinity();
    return result;
  }
  DrawnTile trial = draw_tile({source, mask, {}, lambda, least_offers}, result.palette, true, context);
  result.piece = std::move(trial.piece);
  const Plane<float> drawn = cell_costs(source, mask, trial.costs);
  const Gradients gradients = find_gradients(source, mask, trial, result.palette, lambda, tune);

  // A cell that loses more than its four borders cost is never drawn, however much it loses.
  const auto border = static_cast<float>(kBorderBits * lambda);
  constexpr int kBorderUnits = 1024;
  Plane<std::int32_t> gains(wavelet.rows(), wavelet.cols());
  for (Index y = 0; y < gains.rows(); ++y) {
    for (Index x = 0; x < gains.cols(); ++x) {
      gains(y, x) = static_cast<int>(std::clamp((wavelet(y, x) - drawn(y, x)) / border, -5.0F, 5.0F) * kBorderUnits);
    }
  }
  const Plane<std::uint8_t> chosen = best_cells(gains, kBorderUnits, context);
  for (Index y = 0; y < gains.rows(); ++y) {
    for (Index x = 0; x < gains.cols(); ++x) {
      const int borders = (x > 0 && chosen(y, x - 1) != chosen(y, x)) + (y > 0 && chosen(y - 1, x) != chosen(y, x));
      costs.chosen +=
          (chosen(y, x) != 0 ? drawn(y, x) : wavelet(y, x)) + kSureBorderShare * border * static_cast<float>(borders);
      costs.all_drawn += drawn(y, x);
    }
  }
  costs.all_drawn += gradients.gain;
  for (Index y = 0; y < source.rows(); ++y) {
    for (Index x = 0; x < source.cols(); ++x) {
      mask(y, x) = chosen(y >> kCellBits, x >> kCellBits) != 0 && gradients.pixels(y, x) == 0;
    }
  }
  return result;
}

}  // namespace ondelet::codec::mixed
