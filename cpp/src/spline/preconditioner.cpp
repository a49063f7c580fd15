#include "spline/preconditioner.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "simd/dispatch.hpp"

namespace ondelet::spline {
namespace {

using kernels::kStencil;

constexpr Index kRadius = KnotPyramid::kMargin;
constexpr Index kRowsPerTask = 512;

bool within_disc(Index dy, Index dx) { return dy * dy + dx * dx <= kRadius * kRadius; }

/// The steps to the cells of a disc, nearest first.
std::vector<Index> spiral(Index stride) {
  static const std::vector<std::array<Index, 3>> kCells = [] {
    std::vector<std::array<Index, 3>> cells;
    for (Index dy = -kRadius; dy <= kRadius; ++dy) {
      for (Index dx = -kRadius; dx <= kRadius; ++dx) {
        if (within_disc(dy, dx)) cells.push_back({dy * dy + dx * dx, dy, dx});
      }
    }
    std::sort(cells.begin(), cells.end());
    return cells;
  }();
  std::vector<Index> steps(kCells.size());
  for (std::size_t i = 0; i < steps.size(); ++i) steps[i] = kCells[i][1] * stride + kCells[i][2];
  return steps;
}

class NeighbourSearch {
 public:
  NeighbourSearch(const std::vector<Knot>& knots, const KnotPyramid& pyramid)
      : knots_(knots), pyramid_(pyramid), precedence_(knots.size() + 1) {
    // Within a level the order is scrambled, so that earlier knots lie on all sides.
    for (std::size_t i = 0; i < knots.size(); ++i) {
      const std::uint64_t mixed = (i + 1) * 0x9E3779B97F4A7C15;
      const auto scrambled = static_cast<std::uint32_t>((mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93 >> 38);
      precedence_[i + 1] = static_cast<std::uint32_t>(pyramid.level_of(static_cast<Index>(i))) << 26 | scrambled;
    }
    for (int level = 0; level < pyramid.levels(); ++level) spirals_.push_back(spiral(pyramid.stride(level)));
  }

  /// Searches a disc of cells at the knot's own level, and then the rings that coarser discs add.
  void find(std::int32_t index, std::int32_t* stencil) const {
    const Knot& knot = knots_[index];
    const std::uint32_t own = precedence_[index + 1];
    const int first_level = pyramid_.level_of(index);
    int found = 0;
    for (int level = first_level; level < pyramid_.levels() && found < kStencil - 1; ++level) {
      const std::int32_t* centre = pyramid_.cell(level, knot);
      std::array<std::int32_t, (2 * kRadius + 1) * (2 * kRadius + 1)> earlier;
      const int wanted = level == first_level ? kStencil - 1 : kStencil - 1 + found;
      int count = 0;
      for (const Index step : spirals_[level]) {
        earlier[count] = centre[step];
        count += precedence_[centre[step] + 1] > own;
        if (count == wanted) break;
      }
      for (int i = 0; i < count && found < kStencil - 1; ++i) {
        stencil[found] = earlier[i];
        found += level == first_level || !shares_disc(knot, knots_[earlier[i]], level - 1);
      }
    }
    std::fill(stencil + found, stencil + kStencil, KnotPyramid::kEmpty);
    stencil[kStencil - 1] = index;
  }

 private:
  static bool shares_disc(const Knot& a, const Knot& b, int level) {
    return within_disc((a.y >> level) - (b.y >> level), (a.x >> level) - (b.x >> level));
  }

  const std::vector<Knot>& knots_;
  const KnotPyramid& pyramid_;
  /// Shifted by one: an empty cell precedes nothing.
  std::vector<std::uint32_t> precedence_;
  std::vector<std::vector<Index>> spirals_;
};

}  // namespace

void Preconditioner::build(const std::vector<Knot>& knots, const std::vector<kernels::AnchoredPoint>& points,
                           Index rows, Index cols, const TaskContext& context) {
  const auto count = static_cast<Index>(knots.size());
  pyramid_.build(knots, rows, cols);
  const NeighbourSearch search(knots, pyramid_);
  stencils_.resize(count * kStencil);
  entries_.resize(count * kStencil);
  context.parallel_ranges(count, kRowsPerTask, [&](Index begin, Index end) {
    std::int32_t* stencils = &stencils_[begin * kStencil];
    for (Index i = begin; i < end; ++i) search.find(static_cast<std::int32_t>(i), &stencils_[i * kStencil]);
    kernels::active<kernels::ThinPlateKernels>().inverse_factor(points.data(), stencils, end - begin,
                                                                &entries_[begin * kStencil]);
    // The entries of missing neighbours are zero, so any index will do for them.
    std::replace(stencils, stencils + (end - begin) * kStencil, KnotPyramid::kEmpty, 0);
  });
}

void Preconditioner::apply(const std::vector<double>& residual, std::vector<double>& result) const {
  result.assign(residual.size(), 0);
  for (std::size_t row = 0; row < residual.size(); ++row) {
    const std::int32_t* stencil = &stencils_[row * kStencil];
    const float* entries = &entries_[row * kStencil];
    std::array<double, 4> parts{};
    for (int i = 0; i < kStencil; ++i) parts[i % 4] += entries[i] * residual[stencil[i]];
    const double sum = (parts[0] + parts[1]) + (parts[2] + parts[3]);
    for (int i = 0; i < kStencil; ++i) result[stencil[i]] += entries[i] * sum;
  }
}

}  // namespace ondelet::spline
