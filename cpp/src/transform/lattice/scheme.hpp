#pragma once

// The trees of filtering steps that make the transforms of Velisavljević (2005, chapters 2 to 4), for an image of any
// size, decimated or not.

#include <array>
#include <string>
#include <vector>

#include "transform/lattice/grid.hpp"

namespace ondelet::transform {

struct SchemeOptions {
  Wavelet wavelet{"cdf9/7"};
  /// Any but digital_lines.
  DirectionletOptions::Kind kind = DirectionletOptions::Kind::anisotropic;
  std::vector<Direction> directions = axis_directions();
  std::array<int, 2> steps{2, 1};
  /// As in `DirectionletOptions`.
  std::vector<std::string> bands{};  // NOLINT(readability-redundant-member-init): lets braces leave it out
};

/// Refuses a direction that is zero or too long.
void check(Direction direction);
/// Refuses dependent directions, or the wrong number of them.
void check(const SchemeOptions& options);

/// How many levels can start with every step shorter than `side`.
int levels_within(const SchemeOptions& options, Index side);

struct SchemeNode {
  /// A split filters and subsamples each coset of this lattice along its first generator. A leaf lies on it.
  Generators generators;
  /// Of a leaf. The name has a letter for each filter of its level, in the order of the directions.
  Band band;
  /// The low and the high half, or none.
  std::vector<SchemeNode> children;
};

SchemeNode make_scheme(const SchemeOptions& options, int levels);

}  // namespace ondelet::transform
