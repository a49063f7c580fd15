#include "spline/preconditioner.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>

#include "base/assert.hpp"
#include "base/scratch.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::spline {
namespace {

using kernels::kSupernodeLanes;

/// Tiles of level 0 have sides of 2^this.
constexpr int kFinestTile = 2;
/// Fewer knots than this are not worth a factor, and wait for a larger tile.
constexpr int kMinMembers = 6;
/// The earlier knots in a stencil, at least.
constexpr int kNeighbours = 36;
/// In a strip this narrow, fewer reach further.
constexpr Index kNarrow = 16;
constexpr int kNarrowNeighbours = 26;
/// A tile inherits from four, each of which leaves four knots and those that wait.
constexpr int kMaxInTile = 4 * (4 + kMinMembers - 1);
/// Stencils up to this level are mostly small enough for the kernel's faster way.
constexpr int kLastCompactLevel = 1;
constexpr Index kBatchesPerTask = 8;

/// The knot nearest to the centre of each quarter of a tile, or -1. The quarters have sides of 2^down and 2^across.
std::array<std::int32_t, 4> representatives(const std::vector<Knot>& knots, Bins::Range tile, int down, int across) {
  const Knot last{(1 << down) - 1, (1 << across) - 1, 0};
  std::array<std::int32_t, 4> best = {-1, -1, -1, -1};
  std::array<std::int64_t, 4> least{};
  least.fill(std::numeric_limits<std::int64_t>::max());
  for (const std::int32_t i : tile) {
    const Knot& knot = knots[i];
    const int quarter = 2 * (knot.y >> down & 1) + (knot.x >> across & 1);
    const std::int64_t off_centre = squared_distance({2 * (knot.y & last.y), 2 * (knot.x & last.x), 0}, last);
    best[quarter] = off_centre < least[quarter] ? i : best[quarter];
    least[quarter] = std::min(least[quarter], off_centre);
  }
  return best;
}

}  // namespace

// Tiles double in side from level to level. Each passes one knot for each of its quarters up to the next level, and
// makes a supernode of the others; the last tile covers the plane, and takes all that is left.
void Preconditioner::order(const std::vector<Knot>& knots, std::vector<std::int32_t> left, Index rows, Index cols) {
  const int levels = std::max(1, bit_width(std::max(rows, cols) - 1) - kFinestTile + 1);
  tiles_.resize(levels);
  members_.clear();
  level_ends_.clear();
  supernodes_.clear();
  for (int level = 0; level < levels; ++level) {
    const int order = kFinestTile + level;
    const bool is_top = level + 1 == levels;
    Bins& tiles = tiles_[level];
    tiles.sort(knots, left, rows, cols, order, order);
    // A tile that overhangs a strip is quartered within the strip, or coarser levels would lose the slope across it.
    const auto half = [&](Index side) { return std::min(order, bit_width(side - 1)) - 1; };
    const auto take = [&](Bins::Range tile) {
      ONDELET_ASSERT(tile.size() <= kMaxInTile);
      if (tile.size() < (is_top ? 1 : kMinMembers + 1)) return;
      const auto passed = is_top ? std::array{-1, -1, -1, -1} : representatives(knots, tile, half(rows), half(cols));
      const auto first = static_cast<std::int32_t>(members_.size());
      const auto stays = [&](std::int32_t i) { return std::count(passed.begin(), passed.end(), i) == 0; };
      const auto count = static_cast<std::int32_t>(std::count_if(tile.begin(), tile.end(), stays));
      if (count < kMinMembers && !is_top) return;
      std::copy_if(tile.begin(), tile.end(), std::back_inserter(members_), stays);
      for (std::int32_t place = first; place < first + count; ++place) places_[members_[place]] = place;
      supernodes_.push_back({first, count, level});
    };
    for (Index row = 0; row < tiles.rows(); ++row) {
      for (Index col = 0; col < tiles.cols(); ++col) take(tiles.span(row, col, col));
    }
    level_ends_.push_back(static_cast<std::int32_t>(members_.size()));
    const auto ordered = [&](std::int32_t i) { return places_[i] < level_ends_.back(); };
    left.erase(std::remove_if(left.begin(), left.end(), ordered), left.end());
  }
  ONDELET_ASSERT(left.empty());
}

void Preconditioner::form_batches(int neighbours) {
  // One coarse supernode would take its whole batch the slower way.
  const auto is_fine = [](const Supernode& supernode) { return supernode.level <= kLastCompactLevel; };
  std::stable_sort(supernodes_.begin(), supernodes_.end(), [&](const Supernode& a, const Supernode& b) {
    return std::pair(is_fine(b), b.count) < std::pair(is_fine(a), a.count);
  });
  batches_.clear();
  Index indices = 0;
  Index entries = 0;
  for (std::size_t first = 0; first < supernodes_.size(); first += kSupernodeLanes) {
    int members = 0;
    for (std::size_t i = first; i < std::min(first + kSupernodeLanes, supernodes_.size()); ++i) {
      members = std::max(members, supernodes_[i].count);
    }
    const auto size = static_cast<int>(round_up(members + neighbours, 4));
    ONDELET_ASSERT(size <= kernels::kMaxStencil);
    batches_.push_back({{size, members}, indices, entries});
    indices += Index{kSupernodeLanes} * size;
    entries += Index{kSupernodeLanes} * members * (2 * size - members + 1) / 2;
  }
  stencils_.assign(indices, -1);
  entries_.make_room(entries);
}

// The neighbours are the earlier knots nearest to the box around the members. They are sought in the nine tiles around
// the supernode's own, and for as long as they are too few, in the ring that the next level's nine tiles add.
void Preconditioner::find_stencil(const std::vector<Knot>& knots, const Supernode& supernode, int wanted,
                                  std::int32_t* stencil) const {
  constexpr int kShells = 32;
  const std::int32_t* members = &members_[supernode.first];
  const std::int32_t earlier = supernode.first + supernode.count;
  Knot low = knots[members[0]];
  Knot high = low;
  for (int i = 0; i < supernode.count; ++i) {
    const Knot& knot = knots[members[i]];
    low = {std::min(low.y, knot.y), std::min(low.x, knot.x), 0};
    high = {std::max(high.y, knot.y), std::max(high.x, knot.x), 0};
  }
  for (int i = 0; i < supernode.count; ++i) stencil[(wanted + i) * kSupernodeLanes] = members[i];

  int found = 0;
  for (int level = supernode.level; level < static_cast<int>(tiles_.size()) && found < wanted; ++level) {
    const int order = kFinestTile + level;
    const auto seen = [&](const Knot& knot) {
      const auto apart = [&](std::int32_t a, std::int32_t b) {
        return std::abs((a >> (order - 1)) - (b >> (order - 1)));
      };
      return level > supernode.level && apart(knot.y, low.y) <= 1 && apart(knot.x, low.x) <= 1;
    };
    std::array<std::int32_t, 9 * kMaxInTile + 1> candidates;
    int count = 0;
    for (Index row = (low.y >> order) - 1; row <= (low.y >> order) + 1; ++row) {
      for (const std::int32_t i : tiles_[level].span(row, (low.x >> order) - 1, (low.x >> order) + 1)) {
        candidates[count] = i;
        count += places_[i] >= earlier && !seen(knots[i]);
      }
    }
    // A counting sort into shells of 1/16 of a tile, by an octagonal distance. Coarser knots count as nearer,
    // since they lie on all sides, and those of this level on one.
    std::array<std::uint8_t, 9 * kMaxInTile> shells;
    std::array<int, kShells + 1> starts{found};
    for (int k = 0; k < count; ++k) {
      const Knot& knot = knots[candidates[k]];
      const Index dy = std::max({low.y - knot.y, knot.y - high.y, 0});
      const Index dx = std::max({low.x - knot.x, knot.x - high.x, 0});
      shells[k] = static_cast<std::uint8_t>(std::min<Index>(
          (places_[candidates[k]] >= level_ends_[level] ? 4 : 8) * (dy + dx + std::max(dy, dx)) >> order, kShells - 1));
      ++starts[shells[k] + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::array<std::int32_t, 9 * kMaxInTile + kernels::kMaxStencil> sorted;
    for (int k = 0; k < count; ++k) sorted[starts[shells[k]]++] = candidates[k];
    for (const int end = std::min(found + count, wanted); found < end; ++found)
      stencil[found * kSupernodeLanes] = sorted[found];
  }
}

void Preconditioner::build(const std::vector<Knot>& knots, const std::vector<kernels::AnchoredPoint>& points,
                           const std::vector<std::int32_t>& free, Index rows, Index cols, const TaskContext& context) {
  places_.assign(knots.size(), std::numeric_limits<std::int32_t>::max());
  order(knots, free, rows, cols);
  form_batches(std::min(rows, cols) <= kNarrow ? kNarrowNeighbours : kNeighbours);
  context.parallel_ranges(static_cast<Index>(batches_.size()), kBatchesPerTask, [&](Index begin, Index end) {
    Scratch scratch;
    auto* factor = scratch.take<double>(6 * kernels::kMaxStencil * (kernels::kMaxStencil + 4));
    for (Index number = begin; number < end; ++number) {
      const auto [shape, first_index, first_entry] = batches_[number];
      std::int32_t* stencils = &stencils_[first_index];
      const Index first = number * kSupernodeLanes;
      for (Index i = 0; i < kSupernodeLanes && first + i < static_cast<Index>(supernodes_.size()); ++i) {
        find_stencil(knots, supernodes_[first + i], shape.size - shape.members, stencils + i);
      }
      kernels::active<kernels::ThinPlateKernels>().inverse_factor(points.data(), stencils, shape,
                                                                  &entries_[first_entry], factor);
      // The entries of missing points are zero, so any index will do for them.
      std::replace(stencils, stencils + kSupernodeLanes * shape.size, -1, 0);
    }
  });
}

void Preconditioner::apply(const std::vector<double>& residual, std::vector<double>& result) const {
  const std::vector<float> rounded(residual.begin(), residual.end());
  result.assign(residual.size(), 0);
  const auto& steps = kernels::active<kernels::ThinPlateKernels>();
  for (const Batch& batch : batches_) {
    steps.precondition(&stencils_[batch.first_index], batch.shape, &entries_[batch.first_entry], rounded.data(),
                       result.data());
  }
}

}  // namespace ondelet::spline
