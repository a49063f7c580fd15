#pragma once

// One segment's skewed transform and its anisotropic zerotrees (Velisavljević 2005, §5.4.2).

#include <array>
#include <map>
#include <vector>

#include "methods/wavelet/forest.hpp"
#include "methods/wavelet/settings.hpp"
#include "transform/lattice/lattice_transform.hpp"

namespace ondelet::methods {

/// The thesis's four directions, and then the four between them.
constexpr std::array<Direction, 8> kDirections = {{{1, 0}, {0, 1}, {1, 1}, {-1, 1}, {2, 1}, {1, 2}, {-2, 1}, {-1, 2}}};

/// A transform that a segment may take.
struct LatticeChoice {
  /// Places in kDirections.
  int along;
  int across;
  /// S-AWT(2, 1) if so, and else the isotropic S-WT.
  bool anisotropic;
};

/// Every pair of the first four directions, and each of the others with its nearer axis. A file names one by its place
/// here: the isotropic ones come first, and the very first is the standard transform.
const std::vector<LatticeChoice>& lattices();

/// A segment on an orthonormal scale.
struct SegmentCoefficients {
  /// The mean times the root of the area. A skewed or anisotropic low band has many coefficients, and each would
  /// otherwise pay for it.
  float level = 0;
  /// Of the segment less its mean, by place, each times the norm of its synthesis function.
  std::vector<float> values;
};

class LatticeTrees {
 public:
  /// It takes `settings.levels` levels, or as many as the segment has room for.
  LatticeTrees(const Settings& settings, const LatticeChoice& lattice, Index rows, Index cols);

  /// Each band lies in it along its own two generators, so that neighbours in the layout are neighbours on the lattice.
  const CoefficientLayout& layout() const { return layout_; }
  const Forest& forest() const { return forest_; }

  SegmentCoefficients analyze(PlaneView<const float> segment) const;
  void synthesize(const SegmentCoefficients& coefficients, PlaneView<float> segment) const;

 private:
  void lay_out();
  void grow_forest();

  transform::LatticeTransform transform_;
  Index size_;
  CoefficientLayout layout_{0, 0, 1};
  /// In the transform's order of storage.
  std::vector<std::int32_t> places_;
  Forest forest_;
};

/// Plans are costly, and an image has few sizes of segment. For one thread.
class LatticeTreesCache {
 public:
  explicit LatticeTreesCache(Settings settings) : settings_(std::move(settings)) {}

  const LatticeTrees& get(int lattice, const Rect& area) {
    const std::array<Index, 3> key{lattice, area.rows, area.cols};
    return plans_.try_emplace(key, settings_, lattices()[lattice], area.rows, area.cols).first->second;
  }

 private:
  Settings settings_;
  std::map<std::array<Index, 3>, LatticeTrees> plans_;
};

}  // namespace ondelet::methods
