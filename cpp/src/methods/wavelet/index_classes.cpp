#include "methods/wavelet/index_classes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/portable_math.hpp"
#include "rd/prune.hpp"

namespace ondelet::methods {
namespace {

using Cell = ClassLevels::Cell;

/// Rounded down. The floating root is only a first guess, so the result is exact everywhere.
std::int64_t integer_root(std::int64_t value) {
  auto root = static_cast<std::int64_t>(std::sqrt(static_cast<double>(value)));
  while (root * root > value) --root;
  while ((root + 1) * (root + 1) <= value) ++root;
  return root;
}

std::int32_t class_of_pair(Assignment assignment, std::int64_t a, std::int64_t b) {
  if (assignment == Assignment::max || a == 0 || b == 0) return static_cast<std::int32_t>(std::max(a, b));
  return static_cast<std::int32_t>((integer_root(4 * (a * a + b * b)) + 1) / 2);
}

// A class r > 0 is listed by its pairs' smaller index, and then by the larger. A circular one has
// r² − r < a² + b² ≤ r² + r.

std::int32_t count_of_smaller(Assignment assignment, std::int64_t r) {
  return static_cast<std::int32_t>(1 + (assignment == Assignment::max ? r : integer_root((r * r + r) / 2)));
}

/// The least and the greatest.
std::pair<std::int64_t, std::int64_t> range_of_larger(Assignment assignment, std::int64_t r, std::int64_t smaller) {
  if (assignment == Assignment::max || smaller == 0) return {r, r};
  const std::int64_t rest = r * r - smaller * smaller;
  return {rest < r ? smaller : std::max(smaller, integer_root(rest - r) + 1), integer_root(rest + r)};
}

}  // namespace

/// log2 N_r: the bits that name one pair of a class, if all are as likely.
class PairBits {
 public:
  explicit PairBits(Assignment assignment) : pairs_per_radius_(assignment == Assignment::max ? 2 : kPi / 2) {
    for (int r = 1; r < kListed; ++r) {
      std::int64_t pairs = 0;
      for (int smaller = 0; smaller < count_of_smaller(assignment, r); ++smaller) {
        const auto [least, most] = range_of_larger(assignment, r, smaller);
        pairs += 2 * (most - least + 1) - static_cast<int>(least == smaller);
      }
      listed_[r] = portable_log2(static_cast<double>(pairs));
    }
  }

  static const PairBits& of(Assignment assignment) {
    static const PairBits kCircular(Assignment::circular);
    static const PairBits kMax(Assignment::max);
    return assignment == Assignment::max ? kMax : kCircular;
  }

  double operator()(std::int32_t r) const {
    return r < kListed ? listed_[r] : portable_log2(pairs_per_radius_ * r + 1);
  }

 private:
  static constexpr int kListed = 128;

  double pairs_per_radius_;
  std::array<double, kListed> listed_{};
};

ClassLevels::ClassLevels(Index rows, Index cols) : levels_{{rows, cols, 0, false}} {
  while (rows > 1 || cols > 1) {
    const Index first = levels_.back().first + rows * cols;
    const bool across = rows == 1 || (cols > 1 && !levels_.back().across);
    (across ? cols : rows) = halved(across ? cols : rows);
    levels_.push_back({rows, cols, first, across});
  }
}

ClassTree::ClassTree(PlaneView<const float> band, Assignment assignment)
    : band_(band),
      assignment_(assignment),
      levels_(band.rows, band.cols),
      peaks_(levels_.cell_count()),
      classes_(levels_.cell_count()) {
  const auto peak = [&](const Cell& cell) { return levels_.exists(cell) ? peaks_[levels_.number(cell)] : 0; };
  for (Cell cell{0, 0, 0}; cell.level <= levels_.root().level; ++cell.level) {
    for (cell.y = 0; cell.y < levels_.rows(cell.level); ++cell.y) {
      for (cell.x = 0; cell.x < levels_.cols(cell.level); ++cell.x) {
        peaks_[levels_.number(cell)] = cell.level == 0
                                           ? std::abs(band(cell.y, cell.x))
                                           : std::max(peak(levels_.child(cell, 0)), peak(levels_.child(cell, 1)));
      }
    }
  }
}

/// To stop at a cell is to zero all under it. Costs are counted from that, so it costs nothing, and to go on costs
///
///     (c - ĉ)² - c² + λ          at a coefficient c that is rebuilt as ĉ, the one bit being its sign;
///     λ log2 N_r + the children's  at a pair of class r, which has N_r members.
struct ClassTree::Pruning {
  ClassTree& tree;
  const rd::DeadZoneQuantizer& quantizer;
  double lambda;
  const PairBits& pair_bits;

  template <class Visit>
  bool for_children(const Cell& cell, Visit visit) const {
    if (tree.peaks_[tree.levels_.number(cell)] < quantizer.threshold()) return false;
    for (int which = 0; which < 2 && cell.level > 0; ++which) {
      if (const Cell child = tree.levels_.child(cell, which); tree.levels_.exists(child)) visit(child);
    }
    return true;
  }

  static double leaf_cost(const Cell& /*cell*/) { return 0; }

  // It runs for every node, and at -O2 g++ would call it.
  [[gnu::always_inline]] double split_cost(const Cell& cell) const {
    const ClassLevels& levels = tree.levels_;
    std::int32_t& own = tree.classes_[levels.number(cell)];
    if (cell.level == 0) {
      const double magnitude = tree.peaks_[levels.number(cell)];
      own = quantizer.magnitude_index(static_cast<float>(magnitude));
      const double rebuilt = quantizer.magnitude(own);
      return rebuilt * (rebuilt - 2 * magnitude) + lambda;
    }
    own = tree.class_of(levels.child(cell, 0));
    if (!levels.exists(levels.child(cell, 1))) return 0;
    own = class_of_pair(tree.assignment_, own, tree.class_of(levels.child(cell, 1)));
    return lambda * pair_bits(own);
  }

  void decide(const Cell& cell, bool split) const {
    if (!split) tree.classes_[tree.levels_.number(cell)] = 0;
  }
};

double ClassTree::optimize(const rd::DeadZoneQuantizer& quantizer, double lambda) {
  Pruning pruning{*this, quantizer, lambda, PairBits::of(assignment_)};
  return rd::prune(pruning, levels_.root());
}

template <class Io>
class ClassCoder::TreeWalk {
 public:
  /// `tree` is null in a reader.
  TreeWalk(ClassCoder& models, Io& io, const ClassTree* tree, ClassLevels levels)
      : models_(models), io_(io), tree_(tree), levels_(std::move(levels)), sent_(levels_.cell_count()) {}

  std::vector<std::int32_t> run() && {
    descend(levels_.root(), models_.root_.code(io_, class_of(levels_.root())));
    return std::move(sent_);
  }

 private:
  std::int32_t class_of(const Cell& cell) const { return Io::kWrites ? tree_->class_of(cell) : 0; }

  /// Cells above and to the left are sent before the one in hand.
  std::int32_t sent(const Cell& cell, int up, int left) const {
    return cell.y < up || cell.x < left ? 0 : sent_[levels_.number({cell.level, cell.y - up, cell.x - left})];
  }

  void descend(const Cell& cell, std::int32_t r) {
    if (r == 0) return;
    if (cell.level == 0) {
      const bool negative = signs_.code(io_, Io::kWrites && tree_->is_negative(cell), sign_of(sent(cell, 0, 1)),
                                        sign_of(sent(cell, 1, 0)));
      sent_[levels_.number(cell)] = negative ? -r : r;
      return;
    }
    sent_[levels_.number(cell)] = r;
    const Cell first = levels_.child(cell, 0);
    const Cell second = levels_.child(cell, 1);
    const auto [a, b] = levels_.exists(second) ? code_pair(cell, r, first, second) : std::pair{r, 0};
    descend(first, a);
    descend(second, b);
  }

  std::pair<std::int32_t, std::int32_t> code_pair(const Cell& cell, std::int32_t r, const Cell& first,
                                                  const Cell& second) {
    const std::int32_t a = class_of(first);
    const std::int32_t b = class_of(second);
    const int level = std::min(first.level, kLevels - 1);
    const int size = std::min(r - 1, kClasses - 1);
    const std::int32_t smaller =
        models_.smaller_[level][size].code(io_, std::min(a, b), count_of_smaller(models_.assignment_, r));
    const auto [least, most] = range_of_larger(models_.assignment_, r, smaller);
    ONDELET_ASSERT(!Io::kWrites || (least <= std::max(a, b) && std::max(a, b) <= most));
    const auto larger =
        static_cast<std::int32_t>(least + models_.larger_[size].code(io_, std::max(a, b) - least, most - least + 1));
    if (larger == smaller) return {smaller, larger};

    // Large classes run on from the pair alongside this one, and from the cell before it.
    const int across = levels_.pairs_across(cell.level) ? 1 : 0;
    const int direction =
        sign_of(std::abs(sent(second, across, 1 - across)) - std::abs(sent(first, across, 1 - across)));
    const std::int64_t before = std::abs(sent(first, 1 - across, across));
    AdaptiveBit& model = models_.second_is_larger_[level][direction + 1][before == 0 ? 0 : before < larger ? 1 : 2];
    return io_.bit(b > a, model) ? std::pair{smaller, larger} : std::pair{larger, smaller};
  }

  ClassCoder& models_;
  Io& io_;
  const ClassTree* tree_;
  ClassLevels levels_;
  std::vector<std::int32_t> sent_;
  SignModel signs_;
};

void ClassCoder::write(SymbolWriter& writer, const ClassTree& tree) {
  TreeWalk<SymbolWriter>(*this, writer, &tree, tree.levels()).run();
}

std::vector<std::int32_t> ClassCoder::read(SymbolReader& reader, const ClassLevels& levels) {
  return TreeWalk<SymbolReader>(*this, reader, nullptr, levels).run();
}

}  // namespace ondelet::methods
