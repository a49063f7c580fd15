#pragma once

// Linear filters from an initial estimate of a detail band to the true one (Tamer, chapter 4).
//
// The coefficients that may share a filter form a tree. A filter is held as the coordinates of its output on an
// orthonormal basis of the outputs of all filters, which a decoder can rebuild from the estimate. An error in a
// coordinate is then the same error in the band, so one quantiser step suits every tap of every filter.

#include <array>
#include <cstdint>
#include <vector>

#include "base/matrix.hpp"
#include "restore/plane_region.hpp"
#include "restore/upscale/sampling.hpp"

namespace ondelet::restore {

/// Up to 7 taps, and the weight of the band that the filter adds to.
constexpr int kMaxInputs = 8;
using Filter = std::array<double, kMaxInputs>;

/// The filter of a node of the tree.
struct NodeFilter {
  int node;
  Filter filter;
};

/// A block's side, or a window's length, at some height in the tree.
constexpr Index size_at(HintMethod method, int height) {
  return method == HintMethod::block ? Index{8} << height : Index{64} << (2 * height);
}
/// The height of the nodes of `options.size`, if there is one. Other sizes than the thesis's are refused.
std::optional<int> height_of(const HintOptions& options);

struct FilterNode {
  /// Its coefficients, in the order of the tree.
  Index begin = 0;
  Index end = 0;
  /// 0 for the smallest.
  int height = 0;
  int first_child = 0;
  int children = 0;
};

/// One detail band of all the channels of an image, which share their filters.
class BandFilters {
 public:
  /// `bases` are what the filters add to; they must outlive it.
  BandFilters(const HintOptions& options, transform::Orientation band, const std::vector<Samples>& small,
              std::vector<Samples*> bases, const TaskContext& context);

  /// The root is first, and siblings are side by side.
  const std::vector<FilterNode>& nodes() const { return nodes_; }
  int inputs() const { return static_cast<int>(offsets_.size()) + (weighs_base_ ? 1 : 0); }

  /// The least-squares filter of every node (equation 4.2), for the true band of each channel.
  std::vector<Filter> fit(const std::vector<const Samples*>& truths, const TaskContext& context) const;

  /// Adds the filters' output to the bases. Their nodes do not overlap.
  void apply(const std::vector<NodeFilter>& filters, const TaskContext& context);

 private:
  struct Place {
    std::int32_t y;
    std::int32_t x;
  };

  void grow_blocks(int node, const Rect& block);
  void grow_windows(int node);
  void sort_by_magnitude();

  Filter inputs_at(std::size_t channel, Place place) const;
  /// The products of the inputs with each other; and with the bases' errors in one more column, given `truths`.
  Matrix sums(const FilterNode& node, const std::vector<const Samples*>& truths) const;

  std::vector<Samples*> bases_;
  Rect area_;
  bool weighs_base_;
  std::vector<Offset> offsets_;
  /// With a margin for the taps.
  std::vector<Samples> estimates_;
  std::vector<Place> order_;
  std::vector<FilterNode> nodes_;
};

}  // namespace ondelet::restore
