// Each cell of the plane gets a spline through the knots around it, and neighbouring splines fade into one another.

#include <algorithm>
#include <array>
#include <cmath>

#include "base/integers.hpp"
#include "base/scratch.hpp"
#include "simd/dispatch.hpp"
#include "spline/patches.hpp"
#include "spline/simd/thin_plate.hpp"

namespace ondelet::spline {
namespace {

using kernels::kStampStride;

/// So few knots would make only a handful of patches, and the exact spline is as quick.
constexpr std::size_t kMaxExactKnots = 450;
/// The width of a cell's fading rim, as a share of its longer side.
constexpr double kRim = 0.15;
/// A spline is computed at least this often between two knots, and interpolated in between.
constexpr double kSamplesPerKnot = 2.2;
/// It is computed more often if it then misses a knot by this share of half the range of the values.
constexpr double kLargestMiss = 0.01;
/// Patches within this radius share one scale, and so one table of their kernel.
constexpr int kStampRadius = 38;
constexpr float kStampUnit = 1.0F / 64;
constexpr Index kPatchesPerTask = 64;
constexpr Index kBand = 32;

const kernels::ThinPlateKernels& steps() { return kernels::active<kernels::ThinPlateKernels>(); }

/// The kernel about a knot, for every pixel of a patch.
const float* stamp_centre() {
  constexpr int kReach = 2 * kStampRadius;
  static const std::vector<float> kTable = [] {
    kernels::Patch knot{};
    knot.count = 1;
    knot.weights[0] = 1;
    std::vector<float> table(kStampStride * kStampStride + kernels::kLatticeSlack);
    steps().sample_patch(knot, {-kReach * kStampUnit, -kReach * kStampUnit, kStampUnit, kStampStride, kStampStride},
                         table.data());
    return table;
  }();
  return &kTable[kReach * kStampStride + kReach];
}

/// A cell's spline, sampled.
struct Piece {
  Rect core;
  Index rim = 0;
  /// The core and its rim, within the frame.
  Rect drawn;
  /// The pixels between two samples. If more than 1, the samples start one step before `drawn`.
  Index step = 1;
  /// A pixel in the patch's coordinates, whose origin is the middle of `drawn`.
  float unit = 1;
  Index sample_cols = 0;
  std::vector<float> samples;
};

void sample(const kernels::Patch& patch, Piece& piece) {
  const Rect& drawn = piece.drawn;
  const Index lead = piece.step > 1 ? piece.step : 0;
  const auto samples = [&](Index pixels) { return static_cast<int>(lead > 0 ? ceil_div(pixels, lead) + 3 : pixels); };
  const auto scaled = [&](Index pixels) { return piece.unit * static_cast<float>(pixels); };
  const kernels::PatchLattice lattice{scaled(-drawn.rows / 2 - lead), scaled(-drawn.cols / 2 - lead),
                                      scaled(piece.step), samples(drawn.rows), samples(drawn.cols)};
  piece.sample_cols = lattice.cols;
  piece.samples.resize(lattice.rows * lattice.cols + kernels::kLatticeSlack);
  if (piece.step > 1 || piece.unit != kStampUnit) {
    steps().sample_patch(patch, lattice, piece.samples.data());
    return;
  }
  const float* centre = stamp_centre();
  std::array<const float*, kernels::kMaxPatchKnots> stamps;
  for (int i = 0; i < patch.count; ++i) {
    const float offset = (lattice.top - patch.y[i]) * kStampStride + (lattice.left - patch.x[i]);
    stamps[i] = centre + static_cast<int>(offset / kStampUnit);
  }
  steps().stamp_patch(patch, lattice, stamps.data(), piece.samples.data());
}

/// The weights of four samples for a place `t` of the way from the second to the third.
std::array<float, 4> cubic_taps(float t) {
  return {t * (t - 1) * (2 - t) / 6, (t + 1) * (t - 1) * (t - 2) / 2, (t + 1) * t * (2 - t) / 2,
          (t + 1) * t * (t - 1) / 6};
}

float interpolated(const Piece& piece, const Knot& knot) {
  const auto step = static_cast<int>(piece.step);
  const auto y = static_cast<int>(knot.y - piece.drawn.top);
  const auto x = static_cast<int>(knot.x - piece.drawn.left);
  const std::array<float, 4> down = cubic_taps(static_cast<float>(y % step) / static_cast<float>(step));
  const std::array<float, 4> across = cubic_taps(static_cast<float>(x % step) / static_cast<float>(step));
  const float* s = &piece.samples[y / step * piece.sample_cols + x / step];
  float sum = 0;
  for (int i = 0; i < 4; ++i, s += piece.sample_cols) {
    sum += down[i] * (across[0] * s[0] + across[1] * s[1] + across[2] * s[2] + across[3] * s[3]);
  }
  return sum;
}

/// Rises smoothly across the rim around the edge at `begin`, and falls across that at `end`.
float fade(Index position, Index begin, Index end, Index rim) {
  const float inside = static_cast<float>(std::min(position - begin, end - 1 - position) + rim) + 0.5F;
  const float t = std::min(1.0F, inside / static_cast<float>(std::max<Index>(2 * rim, 1)));
  return t * t * (3 - 2 * t);
}

class LocalThinPlate final : public Interpolator {
 public:
  LocalThinPlate(Index rows, Index cols) : frame_{0, 0, rows, cols}, planner_(rows, cols) {}

  void draw(const std::vector<Knot>& knots, Plane<double>& surface, const TaskContext& context) override {
    if (knots.size() <= kMaxExactKnots) {
      if (!exact_) exact_ = thin_plate(frame_.rows, frame_.cols);
      exact_->draw(knots, surface, context);
      return;
    }
    // Patches are in single precision, which is spent on the values' variation alone.
    const auto [low, high] = value_range(knots);
    offset_ = low / 2 + high / 2;
    scale_ = high > offset_ ? high - offset_ : 1;
    const std::vector<Cell> cells = planner_.plan(knots);
    pieces_.resize(cells.size());
    context.part(0, 0.8).parallel_ranges(
        static_cast<Index>(cells.size()), kPatchesPerTask,
        [&](Index begin, Index end) { fit(&cells[begin], &pieces_[begin], end - begin); });
    std::vector<std::vector<const Piece*>> bands(ceil_div(frame_.rows, kBand));
    for (const Piece& piece : pieces_) {
      for (Index i = piece.drawn.top / kBand; i * kBand < piece.drawn.bottom(); ++i) bands[i].push_back(&piece);
    }
    context.part(0.8, 1).parallel_ranges(frame_.rows, kBand, [&](Index top, Index bottom) {
      blend(bands[top / kBand], {top, 0, bottom - top, frame_.cols}, surface);
    });
  }

 private:
  void lay_out(const Cell& cell, Piece& piece) const {
    const Index side = std::max(cell.core.rows, cell.core.cols);
    piece.core = cell.core;
    piece.rim = std::lround(kRim * static_cast<double>(side));
    piece.drawn = cell.core.grown(piece.rim).intersected(frame_);
    const auto spacing = [&](const Rect& area) {
      return std::sqrt(static_cast<double>(area.rows * area.cols) / static_cast<double>(planner_.count(area) + 1));
    };
    piece.step =
        std::max<Index>(1, static_cast<Index>(std::min(spacing(cell.near), spacing(piece.drawn)) / kSamplesPerKnot));
  }

  void pose(const std::vector<const Knot*>& knots, Piece& piece, kernels::Patch& patch) const {
    const Rect& drawn = piece.drawn;
    const Index centre_y = drawn.top + drawn.rows / 2;
    const Index centre_x = drawn.left + drawn.cols / 2;
    const double inverse_scale = 1 / scale_;
    Index squared_radius = (drawn.rows * drawn.rows + drawn.cols * drawn.cols) / 4 + 1;
    patch.count = 0;
    for (const Knot* knot : knots) {
      const Index y = knot->y - centre_y;
      const Index x = knot->x - centre_x;
      squared_radius = std::max(squared_radius, y * y + x * x);
      patch.y[patch.count] = static_cast<float>(y);
      patch.x[patch.count] = static_cast<float>(x);
      patch.weights[patch.count++] = static_cast<float>((knot->value - offset_) * inverse_scale);
    }
    const float radius = std::sqrt(static_cast<float>(squared_radius));
    const float unit = radius <= kStampRadius ? kStampUnit : kStampUnit * kStampRadius / radius;
    for (int i = 0; i < patch.count; ++i) {
      patch.y[i] *= unit;
      patch.x[i] *= unit;
    }
    piece.unit = unit;
    if (unit == kStampUnit) piece.step = 1;
  }

  void fit(const Cell* cells, Piece* pieces, Index count) const {
    Plane<kernels::Patch> patches(1, count);
    std::vector<const Knot*> chosen;
    for (Index i = 0; i < count; ++i) {
      lay_out(cells[i], pieces[i]);
      planner_.choose(cells[i], chosen);
      pose(chosen, pieces[i], patches(0, i));
    }
    Scratch scratch;
    steps().fit_patches(patches.row(0), count, scratch.take<float>(kernels::kPatchScratchFloats));
    for (Index i = 0; i < count; ++i) {
      Piece& piece = pieces[i];
      const auto missed = [&](const Knot* knot) {
        return std::abs(offset_ + scale_ * interpolated(piece, *knot) - knot->value) > kLargestMiss * scale_;
      };
      sample(patches(0, i), piece);
      if (piece.step > 1) planner_.list(piece.drawn, chosen);
      while (piece.step > 1 && std::any_of(chosen.begin(), chosen.end(), missed)) {
        piece.step /= 2;
        sample(patches(0, i), piece);
      }
    }
  }

  /// Interpolates rows `first` to `last` of a piece's samples to every column of its pixels.
  static void widen(const Piece& piece, Index first, Index last, std::vector<float>& wide) {
    const Index cols = piece.drawn.cols;
    wide.resize((last - first + 1) * cols);
    for (Index phase = 0; phase < piece.step; ++phase) {
      const std::array<float, 4> taps = cubic_taps(static_cast<float>(phase) / static_cast<float>(piece.step));
      for (Index row = first; row <= last; ++row) {
        const float* s = &piece.samples[row * piece.sample_cols];
        for (Index x = phase; x < cols; x += piece.step, ++s) {
          wide[(row - first) * cols + x] = taps[0] * s[0] + taps[1] * s[1] + (taps[2] * s[2] + taps[3] * s[3]);
        }
      }
    }
  }

  void blend(const std::vector<const Piece*>& pieces, const Rect& band, Plane<double>& surface) const {
    Plane<float> sums(band.rows, band.cols, 0);
    Plane<float> totals(band.rows, band.cols, 0);
    std::vector<float> across(band.cols);
    std::vector<float> between(band.cols);
    std::vector<float> wide;
    for (const Piece* piece : pieces) {
      const Rect area = piece->drawn.intersected(band);
      const Index cols = area.cols;
      for (Index x = 0; x < cols; ++x)
        across[x] = fade(area.left + x, piece->core.left, piece->core.right(), piece->rim);
      const Index first = (area.top - piece->drawn.top) / piece->step;
      if (piece->step > 1) widen(*piece, first, (area.bottom() - 1 - piece->drawn.top) / piece->step + 3, wide);
      for (Index y = area.top; y < area.bottom(); ++y) {
        const Index row = y - piece->drawn.top;
        const float* values = piece->step > 1 ? between.data() : &piece->samples[row * cols];
        if (piece->step > 1) {
          const auto taps = cubic_taps(static_cast<float>(row % piece->step) / static_cast<float>(piece->step));
          const float* w = &wide[(row / piece->step - first) * cols];
          for (Index x = 0; x < cols; ++x) {
            between[x] =
                taps[0] * w[x] + taps[1] * w[cols + x] + (taps[2] * w[2 * cols + x] + taps[3] * w[3 * cols + x]);
          }
        }
        const float down = fade(y, piece->core.top, piece->core.bottom(), piece->rim);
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

  Rect frame_;
  CellPlanner planner_;
  std::unique_ptr<Interpolator> exact_;
  std::vector<Piece> pieces_;
  double offset_ = 0;
  double scale_ = 1;
};

}  // namespace

std::unique_ptr<Interpolator> local_thin_plate(Index rows, Index cols) {
  return std::make_unique<LocalThinPlate>(rows, cols);
}

}  // namespace ondelet::spline
