#pragma once

#include <vector>

#include "ondelet/plane.hpp"

namespace ondelet::rd {

/// The lower convex hull of the total rate and distortion of independent units, each with a list of settings (Shoham
/// and Gersho 1988). Its vertices are numbered from 0, which has the least rate, and each differs from the one before
/// in one unit. Vertex v minimises D + λR for every λ from slope(v) up to slope(v - 1).
class ConvexHull {
 public:
  using Curves = std::vector<std::vector<double>>;

  /// Both have one shape, no unit without a setting, and finite values.
  ConvexHull(const Curves& rates, const Curves& distortions);

  Index vertex_count() const { return static_cast<Index>(edges_.size()) + 1; }
  /// The distortion saved for each unit of rate on the way to the next vertex; 0 at the last.
  double slope(Index vertex) const { return vertex + 1 < vertex_count() ? edges_[vertex].slope : 0; }
  /// Each unit's setting.
  std::vector<Index> settings(Index vertex) const;

 private:
  /// Moves a unit to a setting.
  struct Edge {
    double slope;
    Index unit;
    Index setting;
  };

  std::vector<Index> first_settings_;
  std::vector<Edge> edges_;
};

}  // namespace ondelet::rd
