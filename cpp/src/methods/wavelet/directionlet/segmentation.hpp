#pragma once

// Quadtrees of segments, each leaf with its lattice, and the search for the best (Velisavljević 2005, algorithm 5.3).

#include <functional>
#include <vector>

#include "methods/samples.hpp"
#include "methods/wavelet/directionlet/segment_coder.hpp"

namespace ondelet::methods {

/// Tiles have at most 512 samples a side, and a segment under 8 is not split.
constexpr int kMaxSegmentDepth = 7;

struct SegmentNode {
  Rect area;
  int depth = 0;
  /// 0 for a leaf.
  int first_child = 0;
  int lattice = 0;
};

/// The roots, which tile the image, and then each generation.
using Segmentation = std::vector<SegmentNode>;

/// `splits` is asked about each node that is large enough, in order, and is given its number too.
Segmentation grow_segments(Index rows, Index cols, const std::function<bool(int, const SegmentNode&)>& splits);

class SegmentSearch {
 public:
  /// `candidates` are places in `lattices()`, in order. The planes must outlive the search.
  SegmentSearch(const Planes& planes, Settings settings, std::vector<int> candidates, int depth, bool exhaustive);

  /// Phases I to III for one λ. The thesis tries every lattice on every node. Unless the search is exhaustive, a node
  /// tries the anisotropic lattices only on the directions of its best isotropic one, and a later call only its best
  /// three.
  Segmentation best(float unit, const SegmentModels& models, const TaskContext& context);

 private:
  struct Trial {
    int lattice;
    double cost;

    bool operator<(const Trial& other) const { return cost < other.cost; }
  };

  void measure(std::vector<std::vector<Trial>>& trials, float unit, const SegmentModels& models,
               const TaskContext& context) const;
  Segmentation pruned(float unit) const;

  const Planes& planes_;
  Settings settings_;
  std::vector<int> candidates_;
  bool exhaustive_;
  Segmentation full_;
  /// For each node of the full tree, the cheapest first.
  std::vector<std::vector<Trial>> trials_;
};

}  // namespace ondelet::methods
