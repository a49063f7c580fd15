#include "codec/mixed/enc/gradients.hpp"

#include <cmath>
#include <numeric>

namespace ondelet::codec::mixed {
namespace {

/// The greatest squared difference between calm neighbours.
constexpr int kCalmStep = 14;

/// Pixels of a row that are all calm: hardly different from their four neighbours.
struct CalmRun {
  Index y = 0;
  Index begin = 0;
  Index end = 0;
  /// An earlier run of the same connected area, or itself.
  std::size_t parent = 0;
};

std::size_t first_of_area(std::vector<CalmRun>& runs, std::size_t run) {
  while (runs[run].parent != run) run = runs[run].parent = runs[runs[run].parent].parent;
  return run;
}

int color_step(PackedColor a, PackedColor b) { return a == b ? 0 : squared_distance(unpacked(a), unpacked(b)); }

std::vector<CalmRun> calm_runs(const SourceTile& source, Mask tried) {
  std::vector<CalmRun> runs;
  std::size_t above = 0;
  for (Index y = 0; y < source.rows(); ++y) {
    const PackedColor* row = source.colors.row(y);
    const PackedColor* up = source.colors.row(std::max<Index>(y - 1, 0));
    const PackedColor* down = source.colors.row(std::min(y + 1, source.rows() - 1));
    const auto is_calm = [&](Index x) {
      const auto near = [&](PackedColor other) { return color_step(row[x], other) <= kCalmStep; };
      return x < source.cols() && tried(y, x) != 0 && row[x] != kWhite && near(up[x]) && near(down[x]) &&
             near(row[std::max<Index>(x - 1, 0)]) && near(row[std::min(x + 1, source.cols() - 1)]);
    };
    for (Index x = 0; x < source.cols(); ++x) {
      const Index begin = x;
      while (is_calm(x)) ++x;
      if (x == begin) continue;
      const std::size_t run = runs.size();
      runs.push_back({y, begin, x, run});
      while (runs[above].y < y - 1 || (runs[above].y == y - 1 && runs[above].end <= begin)) ++above;
      for (std::size_t other = above; runs[other].y < y && runs[other].begin < x; ++other) {
        const std::size_t ours = first_of_area(runs, run);
        const std::size_t theirs = first_of_area(runs, other);
        runs[std::max(ours, theirs)].parent = std::min(ours, theirs);
      }
    }
  }
  return runs;
}

}  // namespace

// In the background a calm area would lose its noise, and cost a few bits for its outline and its pixels.
Gradients find_gradients(const SourceTile& source, Mask tried, const DrawnTile& trial, const Palette& palette,
                         double lambda, Tune tune) {
  struct Area {
    double pixels = 0;
    double cost = 0;
    double error = 0;
    double noise = 0;
  };
  std::vector<CalmRun> runs = calm_runs(source, tried);
  std::vector<Area> areas(runs.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const CalmRun& run = runs[i];
    Area& area = areas[first_of_area(runs, i)];
    area.pixels += static_cast<double>(run.end - run.begin);
    for (Index x = run.begin; x < run.end; ++x) {
      const PackedColor color = source.colors(run.y, x);
      area.cost += trial.costs(run.y, x);
      area.error += squared_distance(palette[trial.indices(run.y, x)], unpacked(color));
      area.noise += 0.5 * color_step(color, source.colors(run.y, std::max<Index>(x - 1, 0)));
    }
  }

  const double band_weight = tune == Tune::visual ? 2 : 0;
  Gradients gradients{Plane<std::uint8_t>(source.rows(), source.cols(), 0)};
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Area& area = areas[first_of_area(runs, i)];
    const double bits = 200 + 10 * std::sqrt(area.pixels) + 0.005 * area.pixels;
    const double gain = area.cost - area.noise + band_weight * (area.error - area.noise) - lambda * bits;
    if (gain <= 0) continue;
    std::fill_n(&gradients.pixels(runs[i].y, runs[i].begin), runs[i].end - runs[i].begin, 1);
    if (runs[i].parent == i) gradients.gain += gain;
  }
  return gradients;
}

}  // namespace ondelet::codec::mixed
