#pragma once

#include <cstdint>
#include <vector>

#include "methods/wavelet/coefficient_buffer.hpp"

namespace ondelet::methods {

using Node = std::int32_t;

/// What a coder's models may know of a coefficient's band.
struct BandKind {
  /// `transform::Orientation` of the octave band that it is, or is a packet of.
  std::uint8_t orientation : 2;
  /// 0 for the finest octave, and at most 3.
  std::uint8_t octave : 2;
  /// 0 for a whole octave band; else 1 + the orientation of the packet's last split.
  std::uint8_t packet : 3;
};

/// The trees of parents and children that a zerotree coder walks. Nodes are numbered generation by generation, so the
/// roots come first, and a node's children, and its grandchildren too, are consecutive.
struct Forest {
  Node roots = 0;
  /// One more than there are nodes: node n has the children from `first_child[n]` up to `first_child[n + 1]`.
  LargeVector<Node> first_child;
  /// Where each node's coefficient is stored.
  LargeVector<std::int32_t> place;
  LargeVector<BandKind> kind;

  Node size() const { return static_cast<Node>(place.size()); }
  bool has_children(Node node) const { return first_child[node] < first_child[node + 1]; }
  bool has_grandchildren(Node node) const {
    return first_child[first_child[node]] < first_child[first_child[node + 1]];
  }
};

/// A rectangular band of a plane, and its parent among the bands before it.
struct LinkedBand {
  Rect area;
  BandKind kind{};
  int parent = -1;
  /// A coefficient of the parent has `spread` × `spread` children here; those on its last row and column have all
  /// that are left.
  int spread = 1;
};

/// The trees of every channel of a buffer. A band with no parent, or an empty one, holds roots.
Forest forest_of_bands(const std::vector<LinkedBand>& bands, const CoefficientLayout& layout);

/// The trees of coefficients that each name a parent, or -1. Siblings keep their order.
Forest forest_of_parents(const std::vector<Index>& parents, const std::vector<std::int32_t>& places,
                         const std::vector<BandKind>& kinds);

}  // namespace ondelet::methods
