#pragma once

#include <vector>

namespace ondelet::rd {

/// The one bottom-up pruner. It finds the subtree under `node` of least additive cost, and returns that cost. A tie
/// goes to the leaf. The tree may be implicit, and has
///
///     bool for_children(const Node&, Visit visit);   // calls visit(child) for each; false if the node cannot split
///     double leaf_cost(const Node&);                 // of stopping here
///     double split_cost(const Node&);                // of splitting, beside the children's costs
///     void decide(const Node&, bool split);          // a leaf overrules what was decided below it
///
/// The last three are called once the node's children are decided, so they may depend on those decisions.
template <class Tree, class Node>
double prune(Tree& tree, const Node& node) {
  double below = 0;
  const bool can_split = tree.for_children(node, [&](const Node& child) { below += prune(tree, child); });
  const double as_leaf = tree.leaf_cost(node);
  const double as_split = can_split ? below + tree.split_cost(node) : as_leaf;
  const bool split = as_split < as_leaf;
  tree.decide(node, split);
  return split ? as_split : as_leaf;
}

/// A node of a tree that is stored in a vector, the root first and siblings side by side.
struct PrunedNode {
  int first_child = 0;
  int children = 0;
  double leaf_cost = 0;
  double split_cost = 0;
  /// The result. It means nothing below a node that is not split.
  bool split = false;
};

/// `prune` for a stored tree.
double prune(std::vector<PrunedNode>& nodes);

}  // namespace ondelet::rd
