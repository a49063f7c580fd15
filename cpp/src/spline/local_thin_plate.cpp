// The plane is halved until each cell is small beside the reach of its nearest knots. Each cell gets a spline through
// those knots, and neighbouring splines fade into one another.

#include <algorithm>
#include <array>
#include <cmath>

#include "base/integers.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/thin_plate.hpp"
#include "spline/surface.hpp"

namespace ondelet::spline {
namespace {

double env(const char* n, double d) { const char* v = getenv(n); return v ? atof(v) : d; }
const Index kNearKnots = env("NEAR", 76);
/// A side of a cell with fewer knots beyond it than this looks farther out, so that gaps are bridged from all sides.
const Index kSideKnots = env("SIDE", 5);
/// The least reach of a cell's knots, and the width of its fading rim, as shares of its longer side.
const double kReach = env("REACH", 0.6);
const double kRim = env("RIM", 0.15);
/// A larger patch is computed at this many places a side, and interpolated between them.
const Index kLatticeSide = env("LAT", 24);
constexpr Index kPatchesPerTask = 64;
constexpr Index kBand = 32;

/// Counts and lists the knots in any rectangle, from a table of sums.
class KnotIndex {
 public:
  KnotIndex(Index rows, Index cols) : frame_{0, 0, rows, cols}, sums_(rows + 1, cols + 1, 0) {}

  void build(const std::vector<Knot>& knots) {
    auto knot = knots.begin();
    for (Index y = 0; y < frame_.rows; ++y) {
      const std::int32_t* above = sums_.row(y);
      std::int32_t* row = sums_.row(y + 1);
      std::fill_n(row, frame_.cols + 1, 0);
      for (; knot != knots.end() && knot->y == y; ++knot) row[knot->x + 1] = 1;
      std::int32_t before = 0;
      for (Index x = 0; x <= frame_.cols; ++x) row[x] = above[x] + (before += row[x]);
    }
  }

  const Rect& frame() const { return frame_; }

  Index count(const Rect& wanted) const {
    const Rect area = wanted.intersected(frame_);
    if (area.empty()) return 0;
    return sums_(area.bottom(), area.right()) - sums_(area.top, area.right()) - sums_(area.bottom(), area.left) +
           sums_(area.top, area.left);
  }

  template <class Visit>
  void for_each(const Rect& wanted, const Visit& visit) const {
    const Rect area = wanted.intersected(frame_);
    for (Index y = area.top; y < area.bottom() && !area.empty(); ++y) {
      const auto first_from = [&](Index x) { return sums_(y, frame_.cols) + sums_(y + 1, x) - sums_(y, x); };
      for (Index i = first_from(area.left); i < first_from(area.right()); ++i) visit(i);
    }
  }

 private:
  Rect frame_;
  Plane<std::int32_t> sums_;
};

/// The largest number up to `most` that `fits`, given that 0 does.
template <class Fits>
Index largest(Index most, const Fits& fits) {
  Index best = 0;
  for (Index step = Index{1} << bit_width(most); step > 0; step /= 2) {
    if (best + step <= most && fits(best + step)) best += step;
  }
  return best;
}

struct Cell {
  Rect core;
  Index rim = 0;
  /// The pixels that the patch is drawn on: the core and its rim, within the frame.
  Rect drawn;
  /// The pixels between two samples. If more than 1, the samples start one step before `drawn`.
  Index step = 1;
  Index sample_cols = 0;
  std::vector<float> samples;
};

/// The weights of four samples for a place `t` of the way from the second to the third.
std::array<float, 4> cubic_taps(float t) {
  return {t * (t - 1) * (2 - t) / 6, (t + 1) * (t - 1) * (t - 2) / 2, (t + 1) * t * (2 - t) / 2,
          (t + 1) * t * (t - 1) / 6};
}

/// Rises smoothly across the rim around the edge at `begin`, and falls across that at `end`.
float fade(Index position, Index begin, Index end, Index rim) {
  const float inside = static_cast<float>(std::min(position - begin, end - 1 - position) + rim) + 0.5F;
  const float t = std::min(1.0F, inside / static_cast<float>(std::max<Index>(2 * rim, 1)));
  return t * t * (3 - 2 * t);
}

class LocalThinPlate final : public Interpolator {
 public:
  LocalThinPlate(Index rows, Index cols) : index_(rows, cols) {}

  void draw(const std::vector<Knot>& knots, Plane<double>& surface, const Context& context) override {
    // Patches are in single precision, which is spent on the values' variation alone.
    const auto [low, high] = std::minmax_element(knots.begin(), knots.end(),
                                                 [](const Knot& a, const Knot& b) { return a.value < b.value; });
    offset_ = low->value / 2 + high->value / 2;
    scale_ = high->value > offset_ ? high->value - offset_ : 1;
    index_.build(knots);
    cells_.clear();
    divide(index_.frame());
    context.part(0, 0.8).parallel_ranges(static_cast<Index>(cells_.size()), kPatchesPerTask,
                                         [&](Index begin, Index end) { fit(knots, begin, end); });
    std::vector<std::vector<const Cell*>> bands(ceil_div(surface.rows(), kBand));
    for (const Cell& cell : cells_) {
      for (Index band = cell.drawn.top / kBand; band * kBand < cell.drawn.bottom(); ++band) bands[band].push_back(&cell);
    }
    context.part(0.8, 1).parallel_ranges(surface.rows(), kBand, [&](Index top, Index bottom) {
      blend(bands[top / kBand], {top, 0, bottom - top, surface.cols()}, surface);
    });
  }

 private:
  void divide(const Rect& core) {
    const Index side = std::max(core.rows, core.cols);
    const auto reach = static_cast<Index>(kReach * static_cast<double>(side));
    if (index_.count(core.grown(reach)) <= kNearKnots) {
      Cell& cell = cells_.emplace_back();
      cell.core = core;
      cell.rim = static_cast<Index>(std::lround(kRim * static_cast<double>(side)));
      cell.drawn = core.grown(cell.rim).intersected(index_.frame());
    } else if (core.rows > core.cols) {
      divide({core.top, core.left, core.rows / 2, core.cols});
      divide({core.top + core.rows / 2, core.left, core.rows - core.rows / 2, core.cols});
    } else {
      divide({core.top, core.left, core.rows, core.cols / 2});
      divide({core.top, core.left + core.cols / 2, core.rows, core.cols - core.cols / 2});
    }
  }

  /// Rectangles, which do not overlap, that hold a cell's knots; the first holds the near ones.
  std::array<Rect, 5> neighbourhood(const Rect& core) const {
    const Index farthest = std::max(index_.frame().rows, index_.frame().cols);
    const Index reach = largest(farthest, [&](Index margin) { return index_.count(core.grown(margin)) <= kNearKnots; });
    const Rect near = core.grown(reach);
    // What lies between two distances from the core, on one side.
    const auto beyond = [&](int side, Index from, Index to) {
      const std::array<Rect, 4> strips = {Rect{core.top - to, near.left, to - from, near.cols},
                                          Rect{core.bottom() + from, near.left, to - from, near.cols},
                                          Rect{near.top, core.left - to, near.rows, to - from},
                                          Rect{near.top, core.right() + from, near.rows, to - from}};
      return strips[side];
    };
    std::array<Rect, 5> areas = {near};
    for (int side = 0; side < 4; ++side) {
      const auto too_few = [&](Index more) { return index_.count(beyond(side, 0, reach + more)) < kSideKnots; };
      if (too_few(0)) areas[side + 1] = beyond(side, reach, reach + largest(farthest, too_few) + 1);
    }
    return areas;
  }

  /// Fills in a cell's knots, and returns where its spline is to be computed.
  kernels::PatchLattice gather(const std::vector<Knot>& knots, Cell& cell, kernels::Patch& patch) const {
    const Rect& drawn = cell.drawn;
    const Index centre_y = drawn.top + drawn.rows / 2;
    const Index centre_x = drawn.left + drawn.cols / 2;
    const double inverse_scale = 1 / scale_;
    patch.count = 0;
    const auto add = [&](const Knot& knot) {
      patch.y[patch.count] = static_cast<float>(knot.y - centre_y);
      patch.x[patch.count] = static_cast<float>(knot.x - centre_x);
      patch.weights[patch.count++] = static_cast<float>((knot.value - offset_) * inverse_scale);
    };
    const std::array<Rect, 5> areas = neighbourhood(cell.core);
    index_.for_each(areas[0], [&](Index i) { add(knots[i]); });
    for (int side = 1; side <= 4; ++side) {
      // A whole row of knots may have come in at once; then only some, evenly spread, are taken.
      const Index every = ceil_div(index_.count(areas[side]), kSideKnots);
      Index seen = 0;
      index_.for_each(areas[side], [&](Index i) {
        if (seen++ % every == 0) add(knots[i]);
      });
    }

    auto radius = static_cast<float>(drawn.rows * drawn.rows + drawn.cols * drawn.cols) / 4;
    for (int i = 0; i < patch.count; ++i) radius = std::max(radius, patch.y[i] * patch.y[i] + patch.x[i] * patch.x[i]);
    const float unit = 0.5F / std::sqrt(radius);
    for (int i = 0; i < patch.count; ++i) {
      patch.y[i] *= unit;
      patch.x[i] *= unit;
    }

    cell.step = ceil_div(std::max(drawn.rows, drawn.cols), kLatticeSide);
    const Index lead = cell.step > 1 ? cell.step : 0;
    const auto samples = [&](Index pixels) { return static_cast<int>(lead > 0 ? ceil_div(pixels, lead) + 3 : pixels); };
    return {unit * static_cast<float>(drawn.top - lead - centre_y), unit * static_cast<float>(drawn.left - lead - centre_x),
            unit * static_cast<float>(cell.step), samples(drawn.rows), samples(drawn.cols)};
  }

  void fit(const std::vector<Knot>& knots, Index begin, Index end) {
    const auto& steps = kernels::active<kernels::ThinPlateKernels>();
    std::array<kernels::Patch, kPatchesPerTask> patches;
    std::array<kernels::PatchLattice, kPatchesPerTask> lattices;
    for (Index i = begin; i < end; ++i) lattices[i - begin] = gather(knots, cells_[i], patches[i - begin]);
    Plane<float> scratch(1, kernels::kPatchScratchFloats);
    steps.fit_patches(patches.data(), end - begin, scratch.row(0));
    for (Index i = begin; i < end; ++i) {
      const kernels::PatchLattice& lattice = lattices[i - begin];
      cells_[i].sample_cols = lattice.cols;
      cells_[i].samples.resize(lattice.rows * lattice.cols + kernels::kLatticeSlack);
      steps.sample_patch(patches[i - begin], lattice, cells_[i].samples.data());
    }
  }

  /// Interpolates rows `first` to `last` of a cell's samples to every column of its pixels.
  static void widen(const Cell& cell, Index first, Index last, std::vector<float>& wide) {
    const Index cols = cell.drawn.cols;
    wide.resize((last - first + 1) * cols);
    for (Index phase = 0; phase < cell.step; ++phase) {
      const std::array<float, 4> taps = cubic_taps(static_cast<float>(phase) / static_cast<float>(cell.step));
      for (Index row = first; row <= last; ++row) {
        const float* s = &cell.samples[row * cell.sample_cols];
        for (Index x = phase; x < cols; x += cell.step, ++s) {
          wide[(row - first) * cols + x] = taps[0] * s[0] + taps[1] * s[1] + (taps[2] * s[2] + taps[3] * s[3]);
        }
      }
    }
  }

  void blend(const std::vector<const Cell*>& cells, const Rect& band, Plane<double>& surface) const {
    Plane<float> sums(band.rows, band.cols, 0);
    Plane<float> totals(band.rows, band.cols, 0);
    std::vector<float> across(band.cols);
    std::vector<float> between(band.cols);
    std::vector<float> wide;
    for (const Cell* cell : cells) {
      const Rect area = cell->drawn.intersected(band);
      const Index cols = area.cols;
      for (Index x = 0; x < cols; ++x) across[x] = fade(area.left + x, cell->core.left, cell->core.right(), cell->rim);
      const Index first = (area.top - cell->drawn.top) / cell->step;
      if (cell->step > 1) widen(*cell, first, (area.bottom() - 1 - cell->drawn.top) / cell->step + 3, wide);
      for (Index y = area.top; y < area.bottom(); ++y) {
        const Index row = y - cell->drawn.top;
        const float* values = cell->step > 1 ? between.data() : &cell->samples[row * cols];
        if (cell->step > 1) {
          const auto taps = cubic_taps(static_cast<float>(row % cell->step) / static_cast<float>(cell->step));
          const float* w = &wide[(row / cell->step - first) * cols];
          for (Index x = 0; x < cols; ++x) {
            between[x] = taps[0] * w[x] + taps[1] * w[cols + x] + (taps[2] * w[2 * cols + x] + taps[3] * w[3 * cols + x]);
          }
        }
        const float down = fade(y, cell->core.top, cell->core.bottom(), cell->rim);
        float* sum = &sums(y - band.top, area.left);
        float* total = &totals(y - band.top, area.left);
        for (Index x = 0; x < cols; ++x) {
          sum[x] += down * across[x] * values[x];
          total[x] += down * across[x];
        }
      }
    }
    for (Index y = 0; y < band.rows; ++y) {
      for (Index x = 0; x < band.cols; ++x) surface(band.top + y, x) = offset_ + scale_ * (sums(y, x) / totals(y, x));
    }
  }

  KnotIndex index_;
  std::vector<Cell> cells_;
  double offset_ = 0;
  double scale_ = 1;
};

}  // namespace

std::unique_ptr<Interpolator> local_thin_plate(Index rows, Index cols) {
  return std::make_unique<LocalThinPlate>(rows, cols);
}

}  // namespace ondelet::spline
