#include "transform/directional_lifting.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "lifting/steps.hpp"
#include "simd/dispatch.hpp"
#include "transform/pyramid.hpp"
#include "transform/sloped_plane.hpp"

namespace ondelet::transform {
namespace {

constexpr int kSlopes = 2 * kSteepestSlope + 1;
constexpr Index kLargestBlock = 1 << 16;

/// For each slope from -kSteepestSlope on, the cost of each block.
using SlopeCosts = std::array<std::vector<double>, kSlopes>;

void choose_slopes(const SlopeCosts& costs, double lagrangian, SlopeMap& map) {
  for (Index block = 0; block < map.rows * map.cols; ++block) {
    const int above = block >= map.cols ? map.quarters[block - map.cols] : 0;
    const int left = block % map.cols > 0 ? map.quarters[block - 1] : above;
    const auto cost = [&](int slope) {
      return costs[slope + kSteepestSlope][block] + lagrangian * (slope == left ? 1 : slope == above ? 2 : 5);
    };
    int best = left;
    for (int slope = -kSteepestSlope; slope <= kSteepestSlope; ++slope) {
      if (cost(slope) < cost(best)) best = slope;
    }
    map.quarters[block] = static_cast<std::int8_t>(best);
  }
}

/// One level. The pass along the rows runs on the transposed image, so that both passes work on whole rows.
template <class T>
class Level {
 public:
  Level(const DirectionalLifting& lifting, int level, PlaneView<T> plane, const TaskContext& context)
      : lifting_(*lifting.wavelet.lifting()),
        block_(lifting.block),
        // Each level doubles the low band.
        predictor_{lifting.interpolation, std::ldexp(lifting.smoothness, level)},
        image_(plane.crop(low_band_rect(plane.rows, plane.cols, level))),
        context_(context.silent()),
        progress_(context),
        from_here_on_(std::ldexp(1.0, -2 * level)),
        first_(lifting_, image_.cols, image_.rows),
        second_{SlopedPlane<T>(lifting_, image_.rows, half_size(image_.cols, 0)),
                SlopedPlane<T>(lifting_, image_.rows, half_size(image_.cols, 1))} {}

  /// Given `lagrangian`, it first chooses `slopes`.
  void analyze(LevelSlopes& slopes, const std::array<double, 2>* lagrangian) {
    transpose<T>(image_, first_.view());
    if (lagrangian) search(&first_, 1, horizontal(slopes), (*lagrangian)[0], slopes.horizontal);
    first_.lift(horizontal(slopes), 1, predictor_, context_);
    for (const int half : {0, 1}) transpose<T>(alternate_rows(first_.view())[half], second_[half].view());
    if (lagrangian) search(second_.data(), 2, vertical(slopes), (*lagrangian)[1], slopes.vertical);
    for (SlopedPlane<T>& half : second_) half.lift(vertical(slopes), 1, predictor_, context_);
    for_band_rows([](auto scale, T* lifted, T* band, double gain, Index count) { scale(band, lifted, gain, count); });
    progress_.report(1 - from_here_on_ / 4);
  }

  void synthesize(const LevelSlopes& slopes) {
    for_band_rows(
        [](auto scale, T* lifted, T* band, double gain, Index count) { scale(lifted, band, 1 / gain, count); });
    for (const int half : {0, 1}) {
      second_[half].lift(vertical(slopes), -1, predictor_, context_);
      transpose<T>(second_[half].view(), alternate_rows(first_.view())[half]);
    }
    first_.lift(horizontal(slopes), -1, predictor_, context_);
    transpose<T>(first_.view(), image_);
    progress_.report(from_here_on_);
  }

 private:
  using Blocks = typename SlopedPlane<T>::Blocks;

  Blocks horizontal(const LevelSlopes& slopes) const { return {slopes.horizontal, true, block_, block_}; }
  Blocks vertical(const LevelSlopes& slopes) const { return {slopes.vertical, false, block_, block_ / 2}; }

  /// The planes are the low and, if there are two, the high half. Each counts by its gain.
  void search(SlopedPlane<T>* planes, int count, const Blocks& blocks, double lagrangian, SlopeMap& map) {
    for (int half = 0; half < count; ++half) planes[half].pad(0);
    SlopeCosts costs;
    context_.parallel_for(kSlopes, [&](Index i) {
      costs[i].resize(map.quarters.size());
      for (int half = 0; half < count; ++half) {
        const double weight = half == 0 ? 1 : std::abs(lifting_.high_gain / lifting_.low_gain);
        planes[half].add_errors(blocks, static_cast<int>(i) - kSteepestSlope, weight, costs[i]);
      }
    });
    choose_slopes(costs, lagrangian, map);
  }

  template <class Move>
  void for_band_rows(const Move& move) {
    const auto scale = kernels::active<kernels::LiftingKernels<T>>().scale;
    const Quad<double> gains = band_gains(lifting_, image_.rows, image_.cols);
    const Quad<PlaneView<T>> bands = packed_bands(image_);
    for (Index y = 0; y < image_.rows; ++y) {
      for (const int half : {0, 1}) {
        const Index band = 2 * (y % 2) + half;
        move(scale, second_[half].view().row(y), bands[band].row(y / 2), gains[band], bands[band].cols);
      }
    }
  }

  const Lifting& lifting_;
  Index block_;
  Predictor predictor_;
  PlaneView<T> image_;
  TaskContext context_;
  TaskContext progress_;
  /// The share of the work that this level and the coarser ones take.
  double from_here_on_;
  SlopedPlane<T> first_;
  Pair<SlopedPlane<T>> second_;
};

void check_slopes(const std::vector<LevelSlopes>& slopes, Index rows, Index cols, Index block) {
  const std::vector<LevelSlopes> flat = flat_slopes(rows, cols, block, static_cast<int>(slopes.size()));
  for (std::size_t level = 0; level < slopes.size(); ++level) {
    const SlopeMap& wanted = flat[level].horizontal;
    for (const SlopeMap* map : {&slopes[level].horizontal, &slopes[level].vertical}) {
      require(map->rows == wanted.rows && map->cols == wanted.cols && map->quarters.size() == wanted.quarters.size(),
              "directions: level ", level + 1, " has ", map->rows, "x", map->cols, " blocks, but must have ",
              wanted.rows, "x", wanted.cols);
      for (const std::int8_t slope : map->quarters) {
        require(std::abs(slope) <= kSteepestSlope, "directions: a slope of ", +slope, " quarters is steeper than 1");
      }
    }
  }
}

}  // namespace

void check(const DirectionalLifting& lifting) {
  const std::optional<Lifting>& steps = lifting.wavelet.lifting();
  require(steps && !lifting.wavelet.varying_update(), "wavelet='", lifting.wavelet.name(),
          "': directional lifting needs fixed lifting steps, as cdf5/3, cdf9/7, haar and bior2.x have");
  require(lifting.block >= 2 && lifting.block % 2 == 0 && lifting.block <= kLargestBlock, "block=", lifting.block,
          ": must be even, from 2 to ", kLargestBlock);
  if (lifting.interpolation == Interpolation::lagrange) return;
  const LiftingStep linear = predict_pair(-0.5);
  require(!steps->steps.empty() && steps->steps[0].kind == linear.kind && steps->steps[0].offset == linear.offset &&
              steps->steps[0].taps == linear.taps,
          "wavelet='", lifting.wavelet.name(),
          "': cubic, switched or adaptive interpolation replaces a linear prediction, such as that of cdf5/3");
  require(lifting.smoothness >= 1e-30 && lifting.smoothness <= 1e30, "smoothness=", lifting.smoothness,
          ": must be from 1e-30 to 1e30");
}

Wavelet smooth_area_wavelet(const DirectionalLifting& lifting) {
  if (lifting.interpolation == Interpolation::lagrange) return lifting.wavelet;
  check(lifting);
  Lifting cubic = *lifting.wavelet.lifting();
  cubic.steps[0] = {LiftingStep::Kind::predict, -1, {1.0 / 16, -9.0 / 16, -9.0 / 16, 1.0 / 16}};
  return Wavelet::from_lifting(cubic);
}

std::vector<LevelSlopes> flat_slopes(Index rows, Index cols, Index block, int levels) {
  std::vector<LevelSlopes> slopes;
  for (int level = 0; level < levels; ++level) {
    SlopeMap map{ceil_div(halved(rows, level), block), ceil_div(halved(cols, level), block), {}};
    map.quarters.resize(map.rows * map.cols);
    slopes.push_back({map, map});
  }
  return slopes;
}

template <class T>
std::vector<LevelSlopes> analyze_choosing_slopes(const DirectionalLifting& lifting, int levels,
                                                 const std::array<double, 2>& lagrangian, PlaneView<T> plane,
                                                 const TaskContext& context) {
  check(lifting);
  std::vector<LevelSlopes> slopes = flat_slopes(plane.rows, plane.cols, lifting.block, levels);
  for (int level = 0; level < levels; ++level)
    Level<T>(lifting, level, plane, context).analyze(slopes[level], &lagrangian);
  return slopes;
}

template <class T>
void analyze_along_slopes(const DirectionalLifting& lifting, const std::vector<LevelSlopes>& slopes, PlaneView<T> plane,
                          const TaskContext& context) {
  check(lifting);
  check_slopes(slopes, plane.rows, plane.cols, lifting.block);
  int level = 0;
  for (LevelSlopes given : slopes) Level<T>(lifting, level++, plane, context).analyze(given, nullptr);
}

template <class T>
void synthesize_along_slopes(const DirectionalLifting& lifting, const std::vector<LevelSlopes>& slopes,
                             PlaneView<T> plane, const TaskContext& context) {
  check(lifting);
  check_slopes(slopes, plane.rows, plane.cols, lifting.block);
  for (auto level = static_cast<int>(slopes.size()) - 1; level >= 0; --level) {
    Level<T>(lifting, level, plane, context).synthesize(slopes[level]);
  }
}

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type
#define ONDELET_INSTANTIATE(T)                                                                                    \
  template std::vector<LevelSlopes> analyze_choosing_slopes(                                                      \
      const DirectionalLifting&, int, const std::array<double, 2>&, PlaneView<T>, const TaskContext&);            \
  template void analyze_along_slopes(const DirectionalLifting&, const std::vector<LevelSlopes>&, PlaneView<T>,    \
                                     const TaskContext&);                                                         \
  template void synthesize_along_slopes(const DirectionalLifting&, const std::vector<LevelSlopes>&, PlaneView<T>, \
                                        const TaskContext&);
// NOLINTEND(bugprone-macro-parentheses)
ONDELET_INSTANTIATE(float)
ONDELET_INSTANTIATE(double)
#undef ONDELET_INSTANTIATE

}  // namespace ondelet::transform
