#pragma once

#include <array>
#include <vector>

#include "codec/mixed/canvas.hpp"

namespace ondelet::codec::mixed {

/// An earlier pixel whose surroundings are like those of the next one.
struct Match {
  static constexpr int kNoMatch = 1 << 20;

  /// Zero if there is none.
  std::int32_t distance = 0;
  /// How far the surroundings differ, near by and in all.
  int near_error = kNoMatch;
  int error = kNoMatch;
};

constexpr int kMatches = 3;
/// The best first.
using Matches = std::array<Match, kMatches>;

/// Template matching. As in PatchMatch (Barnes et al. 2009), good distances spread from a pixel to its neighbours;
/// new ones come from hashes of the surroundings. The decoder does the same, so no distance is sent.
class Matcher {
 public:
  Matcher(const Canvas& canvas, Index rows, Index cols);
  static Index memory_for(Index rows, Index cols);

  /// For the pixel at `position`, in column `x`, which it also enters in its tables.
  const Matches& find(Index position, Index x);
  /// Hands the matches on, once the pixel is painted.
  void follow(Index position, Index x);

  /// The distances that were last followed in this row and in a column.
  Index along_row() const { return matches_[0].distance; }
  Index down_column(Index x) const { return columns_[x + kReach]; }

 private:
  static constexpr Index kReach = 4;
  static constexpr int kWays = 4;
  using Bucket = std::array<std::int32_t, kWays>;

  void consider(Index position, std::int32_t distance);

  const Canvas& canvas_;
  int bits_;
  std::vector<Bucket> buckets_;
  std::vector<std::int32_t> columns_;
  Matches matches_;
};

}  // namespace ondelet::codec::mixed
