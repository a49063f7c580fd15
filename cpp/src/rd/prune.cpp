#include "rd/prune.hpp"

namespace ondelet::rd {
namespace {

struct StoredTree {
  std::vector<PrunedNode>& nodes;

  template <class Visit>
  bool for_children(int node, Visit visit) const {
    for (int i = 0; i < nodes[node].children; ++i) visit(nodes[node].first_child + i);
    return nodes[node].children > 0;
  }
  double leaf_cost(int node) const { return nodes[node].leaf_cost; }
  double split_cost(int node) const { return nodes[node].split_cost; }
  void decide(int node, bool split) const { nodes[node].split = split; }
};

}  // namespace

double prune(std::vector<PrunedNode>& nodes) {
  StoredTree tree{nodes};
  return prune(tree, 0);
}

}  // namespace ondelet::rd
