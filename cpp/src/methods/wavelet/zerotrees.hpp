#pragma once

// EZW: embedded zerotrees (Shapiro 1993; Velisavljević 2005, algorithm 5.2).

#include "methods/wavelet/significance_context.hpp"

namespace ondelet::methods {

/// The four symbols are sent as binary decisions: significant or not, then the sign, or else isolated zero or root.
struct ZerotreeModels {
  AdaptiveBit significant[4][2][2][SignificanceContext::kActivities];
  AdaptiveBit isolated[4][2][4][SignificanceContext::kSplitClasses];
  BandSignModels signs;
  std::array<AdaptiveBit, 2> refinement;
};

/// The bit planes of one forest.
///
/// The dominant pass of plane p visits the roots, and then the children of each node that is not a zerotree root. A
/// node is one if neither it nor any descendant has its top bit in p. So the pass reaches every coefficient that
/// becomes significant in p.
template <class Io>
class ZerotreeCoder {
 public:
  ZerotreeCoder(Io& io, ZerotreeModels& models, const Forest& forest, const CoefficientLayout& layout,
                const BitPlanes& source, SignificantList& significant, const TaskContext& context)
      : io_(io),
        models_(models),
        forest_(forest),
        source_(source),
        significant_(significant),
        context_(context),
        neighbourhood_(layout),
        open_(forest.size()) {}

  /// Shapiro refines to half the threshold after each dominant pass. Those bits buy less than the next dominant pass
  /// does, so here they follow it.
  void code_plane(int plane) {
    const Index known = significant_.size();
    dominant_pass(plane);
    significant_.refine(io_, models_.refinement, plane, known);
  }

 private:
  static constexpr int kNonePending = 0;
  struct Parent {
    Node node;
    bool is_isolated;
  };

  void dominant_pass(int plane) {
    parents_.clear();
    for (Node root = 0; root < forest_.roots; ++root) code_node(root, plane, kNonePending);
    for (std::size_t i = 0; i < parents_.size(); ++i) {
      if (i % 16384 == 16383) context_.checkpoint();
      const auto [parent, is_isolated] = parents_[i];
      const Node end = forest_.first_child[parent + 1];
      bool pending = is_isolated;
      for (Node child = forest_.first_child[parent]; child < end; ++child) {
        pending &= !code_node(child, plane, pending ? std::min(end - child, 3) : kNonePending);
      }
      ONDELET_ASSERT(!Io::kWrites || !pending);
    }
  }

  /// Whether its symbol is other than a zerotree root. Under an isolated zero some child's must be, and until one is,
  /// `candidates_left` counts the children that are left, up to 3.
  bool code_node(Node node, int plane, int candidates_left) {
    const Index place = forest_.place[node];
    const bool has_children = forest_.has_children(node);
    // A coefficient found in an earlier pass counts as zero, so that it does not prevent a zerotree.
    const bool is_old = neighbourhood_.at(place).sign != 0;
    AdaptiveBit& model =
        models_.significant[candidates_left][has_children][open_[node]][neighbourhood_.activity(place)];
    const bool is_new = !is_old && io_.bit(Io::kWrites && source_.reaches(node, plane), model);
    if (is_new) code_significant(io_, models_.signs, forest_, source_, node, plane, neighbourhood_, significant_);
    if (!has_children) return is_new;

    const bool opens = is_new || io_.bit(Io::kWrites && (source_.descendant_planes[node] >> plane & 1),
                                         isolated_model(node, candidates_left, is_old));
    if (opens != open_[node]) neighbourhood_.mark_split(place, 0, opens ? 1 : -1);
    open_[node] = opens;
    if (opens) parents_.push_back({node, !is_new});
    return opens;
  }

  AdaptiveBit& isolated_model(Node node, int candidates_left, bool is_old) {
    const int history = 2 * static_cast<int>(is_old) + open_[node];
    return models_.isolated[candidates_left][forest_.has_grandchildren(node)][history]
                           [neighbourhood_.split_class(forest_.place[node], 0)];
  }

  Io& io_;
  ZerotreeModels& models_;
  const Forest& forest_;
  const BitPlanes& source_;
  SignificantList& significant_;
  const TaskContext& context_;
  SignificanceContext neighbourhood_;
  /// By node: whether its children were scanned when it last was.
  LargeVector<std::uint8_t> open_;
  LargeVector<Parent> parents_;
};

}  // namespace ondelet::methods
