// The public `dwt` and `packets`.

#include <algorithm>
#include <set>

#include "ondelet/transforms.hpp"
#include "transform/bases/frame.hpp"
#include "transform/bases/input.hpp"
#include "transform/bases/packet_search.hpp"
#include "transform/bases/separable_tree.hpp"
#include "transform/separable.hpp"
#include "transform/undecimated.hpp"

namespace ondelet {
namespace {

using namespace transform;

// A full tree has 2 to the power of levels times axes leaves.
constexpr int kUsualLeafBits = 12;
constexpr int kMaxLeafBits = 20;

Filtering decimated_filtering(const SeparableOptions& options, bool integer) {
  const Mode own = integer ? Mode::whole_sample : options.wavelet.mode();
  Filtering filtering(options.wavelet, options.mode.value_or(own));
  require(filtering.mode == own || !integer, "mode: an integer transform always has whole-sample borders");
  require(filtering.mode == own || !filtering.is_critical() || filtering.mode == Mode::circular,
          "mode: this wavelet lacks the symmetry that it needs");
  check(options.wavelet, integer);
  return filtering;
}

Filtering undecimated_filtering(const DwtOptions& options) {
  require(!options.integer, "integer: an undecimated transform has no integer version");
  check(options.wavelet, false);
  const Mode own = undecimated_mode(options.wavelet);
  const Mode mode = options.mode.value_or(own);
  if (mode == own) return {options.wavelet, own};
  require(mode == Mode::circular || mode == Mode::periodic || mode == Mode::periodization,
          "mode: an undecimated transform takes the wavelet's own or a periodic one");
  return {options.wavelet, Mode::circular};
}

/// The bands above the given leaves.
std::set<std::string> ancestors(const std::vector<std::string>& leaves) {
  std::set<std::string> names;
  for (const std::string& leaf : leaves) {
    if (!leaf.empty()) names.insert("");
    for (std::size_t end = leaf.find('/'); end != std::string::npos; end = leaf.find('/', end + 1)) {
      names.insert(leaf.substr(0, end));
    }
  }
  return names;
}

void require_leaves(const std::vector<std::string>& given, const std::vector<std::string>& made, std::size_t axes) {
  const std::set<std::string> wanted(given.begin(), given.end());
  const std::set<std::string> found(made.begin(), made.end());
  for (const std::string& name : wanted) {
    require(found.count(name) > 0, "tree: '", name,
            "' is not a leaf. A leaf is a band that is not empty, is within the "
            "levels and is not split, and has a name such as '",
            child_name(0, axes), "/", child_name(1, axes), "'");
  }
  for (const std::string& name : found) require(wanted.count(name) > 0, "tree: no leaf covers '", name, "'");
}

}  // namespace

Coefficients dwt(const ArrayView& x, const DwtOptions& options, const Execution& execution) {
  const TaskContext context(execution);
  const Filtering filtering =
      options.undecimated ? undecimated_filtering(options) : decimated_filtering(options, options.integer);
  const Input input(x, Arrangement::along(x.shape, options.axes, options.complex), options.integer);
  const Shape shape = input.shape();
  Choices choices;
  choices.mode = filtering.mode;
  choices.levels =
      checked_levels(options.levels, usual_levels(shape, options.wavelet, filtering.is_critical()), most_levels(shape));
  if (options.undecimated) {
    return input.transformed(separable_frame(filtering, input.items(), shape, choices.levels), choices, context);
  }
  return input.transformed(SeparableTree::pyramid(filtering, input.items(), shape, choices.levels, options.integer),
                           choices, context);
}

Coefficients packets(const ArrayView& x, const PacketOptions& options, const Execution& execution) {
  const TaskContext context(execution);
  const Filtering filtering = decimated_filtering(options, false);
  const Input input(x, Arrangement::along(x.shape, options.axes, options.complex));
  const Shape shape = input.shape();
  const auto axes = static_cast<int>(shape.size());
  const int most = options.tree ? most_levels(shape) : std::min(most_levels(shape), kMaxLeafBits / axes);
  const int usual = std::min(usual_levels(shape, options.wavelet, filtering.is_critical()), kUsualLeafBits / axes);
  const int levels = checked_levels(options.levels, options.tree ? most + 1 : usual, most);

  const bool full = !options.tree && options.search == PacketOptions::Search::full;
  const double search_share = options.tree || full ? 0 : 0.7;
  std::set<std::string> split;
  if (options.tree) {
    split = ancestors(*options.tree);
  } else if (!full) {
    split = search_packets(input, filtering, levels, options, context.part(0, search_share));
  }
  const auto basis = std::make_shared<SeparableTree>(
      filtering, input.items(), TreeBand::root(options.wavelet, shape), SeparableTree::kWholePath,
      [&](const TreeBand& node) { return node.band.level < levels && (full || split.count(node.band.name) > 0); });

  Choices choices;
  choices.mode = filtering.mode;
  for (const Band& band : basis->bands()) {
    choices.tree.push_back(band.name);
    choices.levels = std::max(choices.levels, band.level);
  }
  if (options.tree) require_leaves(*options.tree, choices.tree, shape.size());
  return input.transformed(basis, choices, context.part(search_share, 1));
}

}  // namespace ondelet
