#include "codec/volume/enc/fill.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "base/integers.hpp"

namespace ondelet::codec::volume {
namespace {

/// The means of the known samples of each 2 x 2 block.
Plane<float> block_means(const PlaneView<float>& plane) {
  Plane<float> means(halved(plane.rows), halved(plane.cols));
  for (Index y = 0; y < means.rows(); ++y) {
    const float* const upper = plane.row(2 * y);
    const float* const lower = plane.row(std::min(2 * y + 1, plane.rows - 1));
    for (Index x = 0; x < means.cols(); ++x) {
      const Index right = std::min(2 * x + 1, plane.cols - 1);
      float sum = 0;
      float count = 0;
      for (const float value : {upper[2 * x], upper[right], lower[2 * x], lower[right]}) {
        if (std::isnan(value)) continue;
        sum += value;
        ++count;
      }
      means(y, x) = count > 0 ? sum / count : std::numeric_limits<float>::quiet_NaN();
    }
  }
  return means;
}

struct Hole {
  Index y;
  Index first;
  Index end;
};

std::vector<Hole> holes_of(const PlaneView<float>& plane) {
  std::vector<Hole> holes;
  for (Index y = 0; y < plane.rows; ++y) {
    for (Index x = 0; x < plane.cols; ++x) {
      const Index first = x;
      while (x < plane.cols && std::isnan(plane(y, x))) ++x;
      if (x > first) holes.push_back({y, first, x});
    }
  }
  return holes;
}

}  // namespace

// Laplace's equation by a cascade: the holes start from the filled plane of half the size, and a few sweeps of
// red-black relaxation then take out what that one could not hold.
Index fill_holes(const PlaneView<float>& plane) {
  constexpr int kSweeps = 3;
  const std::vector<Hole> holes = holes_of(plane);
  Index known = plane.size();
  for (const Hole& hole : holes) known -= hole.end - hole.first;
  if (holes.empty() || known == 0) return known;
  Plane<float> coarse = block_means(plane);
  fill_holes(coarse);
  for (const Hole& hole : holes) {
    const float* const near = coarse.row(hole.y / 2);
    const float* const far = coarse.row(std::clamp<Index>(hole.y / 2 + hole.y % 2 * 2 - 1, 0, coarse.rows() - 1));
    for (Index x = hole.first; x < hole.end; ++x) {
      const Index other = std::clamp<Index>(x / 2 + x % 2 * 2 - 1, 0, coarse.cols() - 1);
      plane(hole.y, x) = (9 * near[x / 2] + 3 * (near[other] + far[x / 2]) + far[other]) / 16;
    }
  }
  for (int half_sweep = 0; half_sweep < 2 * kSweeps; ++half_sweep) {
    for (const Hole& hole : holes) {
      float* const row = plane.row(hole.y);
      const float* const above = plane.row(mirrored(hole.y - 1, plane.rows));
      const float* const below = plane.row(mirrored(hole.y + 1, plane.rows));
      const float before = row[mirrored(hole.first - 1, plane.cols)];
      const float after = row[mirrored(hole.end, plane.cols)];
      Index x = hole.first + (hole.first + hole.y + half_sweep) % 2;
      for (float left = x == hole.first ? before : row[x - 1]; x < hole.end; x += 2) {
        const float right = x + 1 < hole.end ? row[x + 1] : after;
        row[x] = ((above[x] + below[x]) + (left + right)) / 4;
        left = right;
      }
    }
  }
  return known;
}

}  // namespace ondelet::codec::volume
