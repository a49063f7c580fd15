#include "codec/mixed/enc/drawing.hpp"

#include <limits>

#include "base/portable_math.hpp"
#include "codec/mixed/enc/restoration_fit.hpp"
#include "codec/mixed/pixel_model.hpp"

namespace ondelet::codec::mixed {
namespace {

constexpr float kNever = std::numeric_limits<float>::infinity();
/// The weight of a pixel's error: its own, and more for each pixel of its runs and each later twin.
constexpr float kOwnWeight = 1.7F;
constexpr float kRunWeight = 0.6F;
constexpr int kLongestWeightedRun = 200;
constexpr float kTwinWeight = 0.7F;
/// About what it costs to end a flat run, and with that to name the next colour.
constexpr float kBitsToEndRun = 6;
constexpr float kBitsToChangeColor = 10;
/// The background's own error, in lambdas a pixel.
constexpr float kBackgroundError = 0.05F;

float bits_of(std::uint32_t chance) {
  constexpr int kDropped = 4;
  static const auto table = [] {
    std::array<float, (entropy::kCertain >> kDropped) + 1> bits{};
    for (std::size_t i = 0; i + 1 < bits.size(); ++i) {
      bits[i] = static_cast<float>(entropy::kProbabilityBits - kDropped - portable_log2(static_cast<double>(i) + 0.5));
    }
    return bits;
  }();
  return table[chance >> kDropped];
}

Plane<ColorIndex> nearest_indices(const SourceTile& source, Mask mask, const Palette& palette) {
  constexpr int kBits = 16;
  std::vector<std::pair<PackedColor, ColorIndex>> known(std::size_t{1} << kBits, {~0U, kClear});
  Plane<ColorIndex> nearest(source.rows(), source.cols(), kClear);
  for (Index y = 0; y < source.rows(); ++y) {
    for (Index x = 0; x < source.cols(); ++x) {
      if (mask(y, x) == 0) continue;
      auto& [packed, index] = known[folded(0, source.colors(y, x)) >> (32 - kBits)];
      if (packed != source.colors(y, x)) {
        packed = source.colors(y, x);
        int least = std::numeric_limits<int>::max();
        for (int i = 1; i < static_cast<int>(palette.size()); ++i) {
          least = std::min(least, squared_distance(palette[i], unpacked(packed)) * kMaxColors + i);
        }
        index = least % kMaxColors;
      }
      nearest(y, x) = index;
    }
  }
  return nearest;
}

/// Chooses greedily, so each pixel's error is weighted by the later pixels that are likely to copy it: its twins, and
/// the runs of its colour to the right and below.
class LagrangianChooser final : public Chooser {
 public:
  LagrangianChooser(const DrawingJob& job, const Palette& palette, Plane<float>& costs)
      : job_(job),
        palette_(palette),
        lambda_(static_cast<float>(job.lambda)),
        nearest_(nearest_indices(job.source, job.mask, palette)),
        weights_(job.source.rows(), job.source.cols()),
        costs_(costs) {
    const SourceTile& source = job.source;
    std::vector<int> below(source.cols());
    for (Index y = source.rows() - 1; y >= 0; --y) {
      int right = 0;
      for (Index x = source.cols() - 1; x >= 0; --x) {
        ColorIndex& index = nearest_(y, x);
        if (job.background.data != nullptr && error(y, x, kClear) < error(y, x, index)) index = kClear;
        right = x + 1 < source.cols() && nearest_(y, x + 1) == index ? right + 1 : 0;
        below[x] = y + 1 < source.rows() && nearest_(y + 1, x) == index ? below[x] + 1 : 0;
        weights_(y, x) = kOwnWeight + kRunWeight * static_cast<float>(std::min(right + below[x], kLongestWeightedRun)) +
                         kTwinWeight * static_cast<float>(source.later_twins(y, x));
      }
    }
  }

  bool keeps(Index y, Index x, Index count, ColorIndex index) override {
    const float break_cost = kBitsToChangeColor * lambda_;
    for (Index at = x; at < x + count; ++at) {
      const ColorIndex nearest = nearest_(y, at);
      if (nearest == index || weights_(y, at) * (error(y, at, index) - error(y, at, nearest)) <= break_cost) continue;
      if (count == 1) spend(y, x, kBitsToEndRun * lambda_);
      return false;
    }
    for (Index at = x; !costs_.view().empty() && at < x + count; ++at) spend(y, at, error(y, at, index));
    return true;
  }

  int choose(Index y, Index x, PixelModel& model) override {
    const float weight = weights_(y, x);
    const float least = weight * error(y, x, nearest_(y, x));
    float best = kNever;
    float best_spent = 0;
    int best_rank = 0;
    float refusals = 0;
    bool found = false;
    for (int rank = 0; least + refusals < best; ++rank) {
      const Offer& offer = model.offer(rank);
      const float missed = error(y, x, offer.index);
      const float rate = refusals + lambda_ * bits_of(offer.chance);
      if (weight * missed + rate < best) {
        best = weight * missed + rate;
        best_spent = missed + rate;
        best_rank = rank;
      }
      found = found || offer.index == nearest_(y, x);
      if (offer.chance == entropy::kCertain) break;
      refusals += lambda_ * bits_of(entropy::kCertain - offer.chance);
      if (found && rank + 1 >= job_.least_offers) break;
    }
    ONDELET_ASSERT(best < kNever);
    spend(y, x, best_spent);
    return best_rank;
  }

 private:
  float error(Index y, Index x, ColorIndex index) const {
    if (job_.mask(y, x) == 0) return index == kClear ? 0 : kNever;
    const Rgb wanted = unpacked(job_.source.colors(y, x));
    if (index != kClear) return static_cast<float>(squared_distance(palette_[index], wanted));
    const bool is_paper = job_.source.colors(y, x) == kWhite && job_.source.kinds(y, x) == 0;
    if (job_.background.data == nullptr || is_paper) return kNever;
    return static_cast<float>(squared_distance(unpacked(color_at(job_.background, y, x)), wanted)) +
           kBackgroundError * lambda_;
  }
  void spend(Index y, Index x, float cost) {
    if (!costs_.view().empty()) costs_(y, x) += cost;
  }

  const DrawingJob& job_;
  const Palette& palette_;
  float lambda_;
  Plane<ColorIndex> nearest_;
  Plane<float> weights_;
  Plane<float>& costs_;
};

}  // namespace

DrawnTile draw_tile(const DrawingJob& job, Palette palette, bool with_costs, const TaskContext& context) {
  const SourceTile& source = job.source;
  DrawnTile tile;
  if (with_costs) tile.costs = Plane<float>(source.rows(), source.cols(), 0);
  entropy::RangeEncoder coder;
  code_palette(SymbolIo(coder), palette, source.channels);
  LagrangianChooser chooser(job, palette, tile.costs);
  PixelModel model(source.rows(), source.cols(), palette);
  for (Index y = 0; y < source.rows(); ++y) {
    context.checkpoint();
    model.code_row(SymbolIo(coder), y, &chooser);
  }
  const Canvas& canvas = model.canvas();
  tile.indices = Plane<ColorIndex>::copy_of(
      {canvas.indices(canvas.position(0, 0)), source.rows(), source.cols(), canvas.stride()});

  const Bytes filter = fit_restoration(source, canvas, palette, job.lambda);
  const Bytes pixels = coder.finish();
  tile.piece.push_back(static_cast<std::uint8_t>(filter.size()));
  tile.piece.insert(tile.piece.end(), filter.begin(), filter.end());
  tile.piece.insert(tile.piece.end(), pixels.begin(), pixels.end());
  return tile;
}

}  // namespace ondelet::codec::mixed
