#pragma once

// SPIHT: set partitioning in hierarchical trees (Said and Pearlman 1996).

#include <algorithm>

#include "methods/wavelet/significance_context.hpp"

namespace ondelet::methods {

/// The bit planes of one forest.
///
/// A coefficient is significant in plane p if its magnitude is at least 2^p, and a set if any member is. With O(n) the
/// children of node n, D(n) all its descendants and L(n) = D(n) - O(n), a set that is found significant is split:
///
///     D(n) into each coefficient of O(n), and L(n);        L(n) into D(c) for each c in O(n).
///
/// Between planes every coefficient is in just one place: the significant list, `pixels_`, or a member of `sets_`. Some
/// part of a set that splits is significant, so if all but the last are not, the last is not tested.
template <class Io>
class SetPartitioner {
 public:
  SetPartitioner(Io& io, const Forest& forest, const CoefficientLayout& layout, const BitPlanes& source,
                 SignificantList& significant)
      : io_(io), forest_(forest), source_(source), significant_(significant), neighbourhood_(layout) {
    for (Node root = 0; root < forest.roots; ++root) {
      pixels_.push_back(root);
      if (forest.has_children(root)) sets_.push_back({root, kDescendants, kOld});
    }
  }

  void code_plane(int plane) {
    plane_ = plane;
    const Index known = significant_.size();
    sort_pixels();
    sort_sets();
    significant_.refine(io_, refinement_, plane, known);
  }

 private:
  /// The paper's types A and B.
  enum Type : std::uint8_t { kDescendants, kFurtherDescendants };
  /// A set that has just come out of a significant one is likelier to be significant, and the last of them may be sure.
  enum Age : std::uint8_t { kOld, kNew, kLastNew };
  struct Set {
    Node node;
    Type type;
    Age age;
  };
  static constexpr int kActivities = SignificanceContext::kActivities;
  static constexpr int kSplitClasses = SignificanceContext::kSplitClasses;

  // The lists leap about a large image, so what their entries need is fetched in two stages, well ahead.
  static constexpr std::size_t kAhead = 6;

  [[gnu::always_inline]] void fetch_pixel(Node later, Node sooner) const {
    __builtin_prefetch(&forest_.place[later]);
    __builtin_prefetch(&forest_.kind[later]);
    if (Io::kWrites) __builtin_prefetch(&source_.value[later]);
    neighbourhood_.fetch(forest_.place[sooner]);
  }

  [[gnu::always_inline]] void fetch_set(Node later, Node sooner) const {
    __builtin_prefetch(&forest_.place[later]);
    __builtin_prefetch(&forest_.first_child[later]);
    if (Io::kWrites) __builtin_prefetch(&source_.descendant_planes[later]);
    __builtin_prefetch(&forest_.first_child[forest_.first_child[sooner]]);
    fetch_pixel(forest_.first_child[sooner], sooner);
  }

  void sort_pixels() {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < pixels_.size(); ++i) {
      if (i + 2 * kAhead < pixels_.size()) fetch_pixel(pixels_[i + 2 * kAhead], pixels_[i + kAhead]);
      const Node node = pixels_[i];
      AdaptiveBit& model = old_pixel_[forest_.kind[node].octave][neighbourhood_.activity(forest_.place[node])];
      if (!code_pixel(node, &model)) pixels_[kept++] = node;
    }
    pixels_.resize(kept);
  }

  /// With no model, the pixel is sure to be significant.
  bool code_pixel(Node node, AdaptiveBit* model) {
    if (model && !io_.bit(Io::kWrites && source_.reaches(node, plane_), *model)) return false;
    code_significant(io_, signs_, forest_, source_, node, plane_, neighbourhood_, significant_);
    return true;
  }

  void sort_sets() {
    std::size_t kept = 0;
    bool sibling_split = false;
    for (std::size_t i = 0; i < sets_.size(); ++i) {
      if (i + 2 * kAhead < sets_.size()) fetch_set(sets_[i + 2 * kAhead].node, sets_[i + kAhead].node);
      const Set set = sets_[i];
      const bool split = set.type == kDescendants ? test_descendants(set, sibling_split) : test_further(set);
      if (set.type == kDescendants) sibling_split = set.age == kNew && (sibling_split || split);
      if (!split) {
        sets_[kept++] = {set.node, set.type, kOld};
        continue;
      }
      neighbourhood_.mark_split(forest_.place[set.node], set.type, 1);
      set.type == kDescendants ? split_descendants(set.node) : split_further(set.node);
    }
    sets_.resize(kept);
  }

  bool descendants_reach(Node node) const { return Io::kWrites && source_.descendant_planes[node] >> plane_ != 0; }

  bool test_descendants(const Set& set, bool sibling_split) {
    if (set.age == kLastNew && !sibling_split) {
      ONDELET_ASSERT(!Io::kWrites || descendants_reach(set.node));
      return true;
    }
    const Index place = forest_.place[set.node];
    const SignificanceContext::Cell& cell = neighbourhood_.at(place);
    const int history = set.age == kOld ? 0 : sibling_split ? 1 : 2;
    const int own = cell.sign != 0 ? 2 + static_cast<int>(cell.weight > 5) : static_cast<int>(cell.weight > 2);
    AdaptiveBit& model = descendants_[history][forest_.has_grandchildren(set.node)][own]
                                     [neighbourhood_.split_class(place, kDescendants)];
    return io_.bit(descendants_reach(set.node), model);
  }

  bool test_further(const Set& set) {
    int significant_children = 0;
    bool reaches = false;
    for (Node child = forest_.first_child[set.node]; child < forest_.first_child[set.node + 1]; ++child) {
      significant_children += neighbourhood_.at(forest_.place[child]).sign != 0;
      reaches |= descendants_reach(child);
    }
    ONDELET_ASSERT(!Io::kWrites || significant_children > 0 || reaches);
    if (significant_children == 0) return true;
    const int neighbours = neighbourhood_.split_class(forest_.place[set.node], kFurtherDescendants);
    return io_.bit(reaches, further_[set.age == kOld][std::min(significant_children, 3) - 1][neighbours]);
  }

  void split_descendants(Node node) {
    const bool goes_on = forest_.has_grandchildren(node);
    const Node end = forest_.first_child[node + 1];
    bool found = false;
    for (Node child = forest_.first_child[node]; child < end; ++child) {
      const int left = found ? 0 : std::min(end - child, 4);
      AdaptiveBit& model = new_pixel_[goes_on][left][neighbourhood_.activity(forest_.place[child])];
      if (code_pixel(child, left == 1 && !goes_on ? nullptr : &model)) {
        found = true;
      } else {
        pixels_.push_back(child);
      }
    }
    if (goes_on) sets_.push_back({node, kFurtherDescendants, kNew});
  }

  void split_further(Node node) {
    ONDELET_ASSERT(forest_.has_grandchildren(node));
    for (Node child = forest_.first_child[node]; child < forest_.first_child[node + 1]; ++child) {
      if (forest_.has_children(child)) sets_.push_back({child, kDescendants, kNew});
    }
    sets_.back().age = kLastNew;
  }

  Io& io_;
  const Forest& forest_;
  const BitPlanes& source_;
  SignificantList& significant_;
  SignificanceContext neighbourhood_;
  int plane_ = 0;
  /// The lists of insignificant pixels and of insignificant sets.
  LargeVector<Node> pixels_;
  LargeVector<Set> sets_;

  AdaptiveBit old_pixel_[4][kActivities];
  AdaptiveBit new_pixel_[2][5][kActivities];
  AdaptiveBit descendants_[3][2][4][kSplitClasses];
  AdaptiveBit further_[2][3][kSplitClasses];
  BandSignModels signs_;
  std::array<AdaptiveBit, 2> refinement_;
};

}  // namespace ondelet::methods
